"""Telling people of alerts: what is news, who gets it, how it reads and how it is sent."""
