"""Default probabilities and losses implied by share options."""
