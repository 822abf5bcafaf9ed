"""Fits, and the estimates and notes that they wrote."""
