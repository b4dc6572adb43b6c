"""Reads and checks the list of holdings."""
