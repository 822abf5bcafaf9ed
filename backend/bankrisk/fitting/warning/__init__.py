"""Alerts: the signals that rules watch, replayed as they were known."""
