"""Adding Kibo tenants, and checking that their connection works."""
