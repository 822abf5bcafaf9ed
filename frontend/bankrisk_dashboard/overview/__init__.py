"""The first page: which banks stand out, and how stressed the system is."""
