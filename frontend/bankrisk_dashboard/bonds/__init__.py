"""Spread curves from bonds."""
