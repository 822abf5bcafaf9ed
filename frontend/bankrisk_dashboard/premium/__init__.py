"""Spreads split into expected loss and risk premium."""
