"""Alerts: problems that need attention. An alert stays open for as long as its cause exists."""
