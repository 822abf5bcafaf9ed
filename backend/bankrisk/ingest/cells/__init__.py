"""What the text of one cell means: dates, numbers, units, labels and market terms."""
