"""What share prices and balance sheets say of default."""
