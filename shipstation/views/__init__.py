"""ShipStation's settings page, and its part of the pages about orders."""
