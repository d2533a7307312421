"""Arguments that several commands take."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management.base import CommandParser

from sellerhub.errors import Problem
from sellerhub.text import clean
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN

LONGEST_NAME = 100


def add_pool(parser: CommandParser) -> None:
    parser.add_argument("--pool", metavar="NAME", default=MAIN, help=f"default: {MAIN}")


@contextmanager
def pool(options: dict[str, Any]) -> Iterator[Pool]:
    """The pool that --pool names. A new pool is kept only if something is imported into it."""
    name = clean(options["pool"]).strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise Problem(f"A pool's name has 1 to {LONGEST_NAME} characters: give --pool another.")
    found, is_new = Pool.objects.get_or_create(name=name)
    try:
        yield found
    finally:
        if is_new and name != MAIN:
            Pool.objects.filter(pk=found.pk, product=None, membership=None).delete()
