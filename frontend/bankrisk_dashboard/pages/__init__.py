"""One module per page. Each defines `PAGE`, and is found without being listed."""
