"""Charts and briefings as files, made from the same code as the pages."""
