"""What every page works with: its view, the API, and numbers as text."""
