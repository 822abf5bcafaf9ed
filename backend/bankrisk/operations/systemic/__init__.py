"""Views of the system on request."""
