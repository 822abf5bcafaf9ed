"""Fitting jobs, and the settings that they run with."""
