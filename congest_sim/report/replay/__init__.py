"""The replay page: a recorder that watches a run, and one HTML file that plays it back."""
