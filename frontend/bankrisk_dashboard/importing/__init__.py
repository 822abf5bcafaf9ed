"""The Data page: bringing files in, and what has been brought."""
