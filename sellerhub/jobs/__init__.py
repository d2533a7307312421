"""Background jobs. The database records what is due; django-q2 only wakes a process to run it."""
