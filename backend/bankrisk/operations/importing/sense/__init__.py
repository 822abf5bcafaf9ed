"""The last line of defence: whether what was read makes sense, by itself and beside the store."""
