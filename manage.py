#!/usr/bin/env python
"""SellerHub's commands, from a checkout."""

from sellerhub.cli import main

if __name__ == "__main__":
    main()
