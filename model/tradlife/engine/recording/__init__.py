"""Records what a model's formulas do for any one policy as a flat list of operations, and replays it on many."""
