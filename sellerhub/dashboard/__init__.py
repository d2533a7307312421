"""The pages that all apps share: Today, search, Connections, the check-up and Performance."""
