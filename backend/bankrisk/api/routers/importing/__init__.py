"""Routes around importing: public feeds, and what new names are."""
