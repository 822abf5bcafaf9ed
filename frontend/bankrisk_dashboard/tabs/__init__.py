"""One module per tab of an institution's page. Each defines `TAB`."""
