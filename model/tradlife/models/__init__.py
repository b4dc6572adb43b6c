"""A model apart from any book: live in modelx, saved on disk, or as a plan of its spaces and formulas."""
