"""Stored data in the shapes that several subjects' fits start from."""
