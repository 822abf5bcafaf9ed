"""Postgres: tables, queries, bulk writes and the embedded server. All SQL lives here."""
