"""Every write to Amazon: decided once, sent once, and done only when Amazon's record shows it."""
