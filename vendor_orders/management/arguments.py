"""Arguments that several commands take."""

from typing import Any

from django.core.management.base import CommandParser

from sellerhub.errors import Problem
from sellerhub.outside import clean
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN

LONGEST_NAME = 100


def add_pool(parser: CommandParser) -> None:
    parser.add_argument("--pool", metavar="NAME", default=MAIN, help=f"default: {MAIN}")


def pool(options: dict[str, Any]) -> Pool:
    name = clean(options["pool"]).strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise Problem(f"A pool's name has 1 to {LONGEST_NAME} characters: give --pool another.")
    return Pool.objects.named(name)
