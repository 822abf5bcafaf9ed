"""A folder per subject. A module that defines `LAYOUT` is found without being listed."""
