"""The curve models' states on request."""
