"""A vendor's purchase orders, and the answers that go back to Amazon."""
