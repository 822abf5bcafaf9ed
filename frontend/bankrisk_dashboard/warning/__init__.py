"""Alerts, their rules, the calendar and the backtest."""
