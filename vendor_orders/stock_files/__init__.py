"""Reading the stock files of ERPs and shops, without touching stock levels."""
