"""Who is monitored: institutions, their names, peer groups and watchlists."""
