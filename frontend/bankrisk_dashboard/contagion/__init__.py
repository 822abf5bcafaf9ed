"""How troubles come together."""
