"""Access control: signing in, second factors, lockouts, and the People and audit log pages."""
