"""Files of CDS quotes."""
