"""The ranking as pages show it: its table, its record, and one bank's place and evidence."""
