"""One module per file layout. Each defines `LAYOUT`, and is found without being listed."""
