"""Running the model: live in modelx, or exported over a whole book."""
