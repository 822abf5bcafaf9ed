"""Every bank in one order, from whatever is known of it on a day, and that order's record."""
