"""Editing the calendar and the alert rules, and testing those against the past."""
