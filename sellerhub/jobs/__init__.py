"""Background work. The database says what is due; django-q2 only wakes a process up."""
