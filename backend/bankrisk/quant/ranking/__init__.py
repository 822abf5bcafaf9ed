"""Which banks to worry about: signals, their joining into one order, and that order's record."""
