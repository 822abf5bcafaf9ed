"""The method pages."""
