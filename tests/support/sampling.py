"""How many generated cases a test tries."""

import os


def how_many(in_ci, *, variable=""):
    """Half of `in_ci`, or all with SELLERHUB_TEST_THOROUGH. `variable` may name another number."""
    usual = in_ci if os.environ.get("SELLERHUB_TEST_THOROUGH") else (in_ci + 1) // 2
    return int(os.environ.get(variable) or usual)
