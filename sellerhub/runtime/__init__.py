"""The commands that run SellerHub: serve, sync and demo, and the supervisor behind them."""
