"""The schema as SQLAlchemy tables. `migrations/` builds it; a test keeps the two in step."""
