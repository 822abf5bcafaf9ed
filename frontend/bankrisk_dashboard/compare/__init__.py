"""Banks side by side on any measure."""
