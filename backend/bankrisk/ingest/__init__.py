"""A user's file to typed, checked tables. No database code."""
