"""CDS curves and their histories."""
