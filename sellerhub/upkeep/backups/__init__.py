"""Backups that belong to no one database: rows, with the migrations that give them their shape."""
