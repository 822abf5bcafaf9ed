"""Finding a table in a sheet: its header, its shape and what stands around it."""
