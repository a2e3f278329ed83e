"""The programs of the course, which are also the solutions of its exercises."""
