"""Kibo Commerce's webhooks, and the orders, shipments, returns and products behind them."""
