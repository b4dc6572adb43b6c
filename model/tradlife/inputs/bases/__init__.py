"""Reads the pricing and best-estimate bases with their tables, and checks each policy against them."""
