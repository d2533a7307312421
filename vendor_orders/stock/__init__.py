"""Stock levels: importing and correcting them, and what is promised and free."""
