"""What the slopes of spread curves foretell."""
