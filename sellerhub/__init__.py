"""SellerHub's settings and URLs, and the shared apps and modules that the other apps build on."""

__version__ = "0.2.0"
