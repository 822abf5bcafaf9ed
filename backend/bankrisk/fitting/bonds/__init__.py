"""Spread curves from bond trades, and the riskless model beneath them."""
