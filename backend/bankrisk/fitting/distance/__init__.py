"""Distance to default from CDS curves."""
