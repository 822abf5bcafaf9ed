"""What the slope of a spread curve foretells, after Krishnan, Ritchken and Thomson (2004)."""
