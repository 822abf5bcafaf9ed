"""Fits of a whole peer group: the index in two views, alerts, and contagion."""
