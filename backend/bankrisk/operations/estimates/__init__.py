"""Selecting estimates, and writing them out."""
