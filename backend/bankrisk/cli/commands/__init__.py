"""One module per command. Each defines `commands`, and is found without being listed."""
