"""The server itself: starting it, connections, migration, locks, bulk transfer and backups."""
