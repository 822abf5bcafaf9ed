"""Contagion on request."""
