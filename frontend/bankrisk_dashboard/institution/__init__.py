"""One institution's page, and the tabs that draw on every subject."""
