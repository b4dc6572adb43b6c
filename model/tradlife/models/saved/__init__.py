"""Saved copies of the model: what their users have changed, and how to carry that onto a later release."""
