"""Passes over a book: each records some of the model's cells once, and replays them on every policy."""
