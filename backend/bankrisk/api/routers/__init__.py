"""One module per resource. Each defines `router`, and is found without being listed."""
