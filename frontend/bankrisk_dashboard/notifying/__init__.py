"""Subscribing to alerts, and the channels that carry them."""
