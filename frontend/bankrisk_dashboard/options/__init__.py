"""What share options say of default."""
