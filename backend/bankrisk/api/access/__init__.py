"""Who may do what. Every request, to the API or the dashboard, passes the one gate."""
