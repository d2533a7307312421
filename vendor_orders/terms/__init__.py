"""What a vendor sets up once: each vendor code's terms, and the addresses of parties."""
