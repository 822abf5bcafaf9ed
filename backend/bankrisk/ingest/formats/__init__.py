"""From bytes to sheets of text cells, a module per file format."""
