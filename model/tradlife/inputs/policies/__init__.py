"""Reads PolicyData or an extract, and checks each policy on its own."""
