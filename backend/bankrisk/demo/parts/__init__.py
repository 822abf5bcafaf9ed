"""One module per kind of data. Each defines `files(market)`, and is found without being listed."""
