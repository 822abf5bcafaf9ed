"""The queue of fitting jobs and its worker."""
