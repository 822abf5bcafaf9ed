"""The systemic index, its crisis bands, and each bank against it."""
