"""Early warning: the calendar of events, alert rules and alerts."""
