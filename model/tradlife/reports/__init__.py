"""Showing results: the terminal, files and charts."""
