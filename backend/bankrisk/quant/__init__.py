"""Pure mathematics on arrays: no database, web or file code."""
