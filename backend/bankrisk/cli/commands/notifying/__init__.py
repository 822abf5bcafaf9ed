"""Channels, subscriptions and the outbox."""
