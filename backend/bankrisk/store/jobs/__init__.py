"""Work to be done: jobs, their tasks, the fits that are owed, and the workers."""
