"""The Dash front end. It knows the service only through the REST API."""
