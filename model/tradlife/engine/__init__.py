"""Runs a model over a book without modelx: as plain Python, as a recording, and in passes over the policies."""
