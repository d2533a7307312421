"""Keeping an installation running: backups, retention, metrics and the heartbeat."""
