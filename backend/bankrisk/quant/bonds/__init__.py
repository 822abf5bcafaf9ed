"""Spread curves from bond trades, after Krishnan, Ritchken and Thomson (2004)."""
