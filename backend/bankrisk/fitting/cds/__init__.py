"""Hazard curves from CDS quotes."""
