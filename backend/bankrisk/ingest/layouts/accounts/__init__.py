"""Files of balance sheets and call reports."""
