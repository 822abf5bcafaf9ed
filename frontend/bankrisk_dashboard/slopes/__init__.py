"""The sections of the page on spread slopes."""
