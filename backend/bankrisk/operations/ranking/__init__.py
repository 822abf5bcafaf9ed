"""A day's ranking on request, with the reasons for each place."""
