"""What a change to the products does to the POs that are already stored."""

import pytest
from django.db import connection

from tests.support.purchase_orders import line, place, stored, sweep
from tests.support.waiting import later
from tests.support.workbench import import_file

pytestmark = pytest.mark.usefixtures("vendor")


def import_skus(numbers):
    import_file("SKU,ASIN,Available\n" + "".join(f"S{one},B0TEST{one:04},5\n" for one in numbers))


def steps_to_import(numbers):
    """SQLite's own count of its work, in hundreds of steps. PostgreSQL keeps no such count."""
    steps = []
    connection.connection.set_progress_handler(lambda: steps.append(1), 100)
    try:
        import_skus(numbers)
    finally:
        connection.connection.set_progress_handler(None, 0)
    return len(steps)


def test_an_import_marks_the_pos_that_it_matches_in_steps_that_grow_with_its_skus(amazon):
    few, many = range(50), range(50, 250)
    for number, products in (("FEW", few), ("MANY", many), ("NEITHER", [250])):
        place(amazon, number, [line(one) for one in products])
    sweep()
    untouched = stored("NEITHER").updated_at
    measure = steps_to_import if connection.vendor == "sqlite" else import_skus
    with later(minutes=1):
        for_few = measure(few)
    with later(minutes=2):
        for_many = measure(many)
    assert stored("NEITHER").updated_at == untouched
    assert untouched < stored("FEW").updated_at < stored("MANY").updated_at
    assert connection.vendor != "sqlite" or for_many < 5 * for_few
