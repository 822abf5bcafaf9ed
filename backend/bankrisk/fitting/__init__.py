"""A folder per subject: `catalogue` declares its models, and each fit is a module beside it."""
