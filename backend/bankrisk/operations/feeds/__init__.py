"""Fetching public data: the FDIC, the US Treasury and the ECB."""
