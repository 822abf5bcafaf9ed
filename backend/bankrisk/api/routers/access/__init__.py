"""Signing in, accounts, tokens and the audit log."""
