"""Imports, and reading the market data and accounts that they brought."""
