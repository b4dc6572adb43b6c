"""Mortality shocks calibrated from deaths and exposures."""
