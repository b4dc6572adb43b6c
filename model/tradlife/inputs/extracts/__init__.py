"""What policies and holdings share when they come from another system: their files, ids and Mapping."""
