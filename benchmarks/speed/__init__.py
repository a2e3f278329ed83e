"""Messages per second, side by side. Run `python -m benchmarks.speed` in the project's folder."""
