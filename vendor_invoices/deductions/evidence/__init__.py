"""The evidence PDF. Its libraries are slow to load, so import these modules only where used."""
