"""How many cases a test tries, if it generates them or picks a sample."""

import math
import os


def how_many(in_ci, *, variable=""):
    """`in_ci` with SELLERHUB_TEST_THOROUGH, or else 40% of it. `variable` overrides both."""
    usual = in_ci if os.environ.get("SELLERHUB_TEST_THOROUGH") else math.ceil(in_ci * 2 / 5)
    return int(os.environ.get(variable) or usual)
