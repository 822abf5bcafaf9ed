"""A bank's shares and accounts against its peers."""
