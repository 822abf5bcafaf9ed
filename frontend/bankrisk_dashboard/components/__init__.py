"""Pieces that several subjects share."""
