"""Products: their codes and agreed prices, and matching PO lines to them."""
