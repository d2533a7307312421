"""A vendor's purchase orders (POs), their acknowledgements, and the stock that they draw on."""
