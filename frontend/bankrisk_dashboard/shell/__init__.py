"""The application around the pages: frame, routing and signing in."""
