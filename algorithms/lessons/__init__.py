"""The programs of the course."""
