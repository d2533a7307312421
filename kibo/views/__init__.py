"""The pages of Kibo's entities and tenants."""
