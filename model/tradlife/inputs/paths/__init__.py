"""Risk-neutral paths: read from a scenario file, or generated."""
