"""CDS arithmetic on request."""
