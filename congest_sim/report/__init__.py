"""Results for people: tables, progress, plots and the replay page."""
