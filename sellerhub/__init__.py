"""SellerHub: settings, URLs and the ground that the apps stand on."""

__version__ = "0.1.0"
