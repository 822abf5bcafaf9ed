"""Files of share prices, market caps and market-wide series."""
