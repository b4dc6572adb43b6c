"""Each result as PNG charts. Matplotlib is slow to import, so only commands that draw import this."""
