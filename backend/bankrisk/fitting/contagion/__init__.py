"""How troubles come together: SRISK, ΔCoVaR, absorption and joint distress."""
