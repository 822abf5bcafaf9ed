"""Systemic risk on panels of banks: arrays of [days, banks] with NaN for gaps."""
