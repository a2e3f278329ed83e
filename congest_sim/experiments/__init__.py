"""From a scenario to a checked result."""
