"""Distance to default, the rival curve models, and how distances move together."""
