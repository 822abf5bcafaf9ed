"""Files that name institutions."""
