"""Channels, subscriptions, the alerts that were news, and the outbox."""
