"""Files of riskless rates."""
