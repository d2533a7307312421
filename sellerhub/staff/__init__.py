"""The people who use SellerHub: users, sign-in, and the log of what they did."""
