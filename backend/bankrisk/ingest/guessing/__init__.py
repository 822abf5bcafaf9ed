"""For a file that fits no layout: what its columns seem to hold, and a command that reads it."""
