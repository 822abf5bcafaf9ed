"""Editing institutions and peer groups."""
