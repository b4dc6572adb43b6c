"""Runs the model's formulas on symbols, which gives each value with the way it was worked out."""
