"""Files of option quotes."""
