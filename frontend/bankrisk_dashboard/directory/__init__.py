"""Peer groups and watchlists."""
