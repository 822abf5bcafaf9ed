"""Spread slopes, and what they have foretold."""
