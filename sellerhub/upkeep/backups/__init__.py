"""Backups that restore into either database: all rows, plus the list of applied migrations."""
