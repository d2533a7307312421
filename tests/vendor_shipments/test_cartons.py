from collections import Counter
from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sellerhub.errors import Problem
from vendor_shipments.packing import cartons, runs
from vendor_shipments.packing.layout import Layout, PackedCarton, PackedItem
from vendor_shipments.planning.routing import earliest_pickup


@st.composite
def packings(draw):
    """Eaches, carton sizes and case sizes by line, and a layout, maybe mixed and on pallets."""
    cases = dict(enumerate(draw(st.lists(st.sampled_from([1, 6, 12]), min_size=1, max_size=6))))
    eaches = {line: draw(st.integers(1, 25)) * case for line, case in cases.items()}
    per_carton = st.none() | st.integers(1, 40)
    sizes = {line: cartons.carton_size(draw(per_carton), case) for line, case in cases.items()}
    layout = cartons.pack(eaches, sizes)
    if draw(st.booleans()):
        layout = cartons.mix_remainders(layout, sizes, {line: line % 2 for line in cases})
    layout = cartons.palletise(layout, draw(st.none() | st.integers(1, 9)))
    boxes = tuple(box._replace(sscc=f"C{n}") for n, box in enumerate(layout.cartons))
    return eaches, sizes, cases, Layout(boxes, {name: f"P{name}" for name in layout.pallets})


@given(packings())
def test_packing_neither_loses_nor_invents_a_unit(packing):
    eaches, sizes, cases, layout = packing

    assert layout.eaches_by_line == eaches
    for box in layout.cartons:
        assert all(item.eaches > 0 and item.eaches % cases[item.line_id] == 0 for item in box.items)
        assert sum(Fraction(one.eaches, sizes[one.line_id] or one.eaches) for one in box.items) <= 1
        assert len({item.line_id % 2 for item in box.items}) == 1
    items = [item for box in layout.cartons for item in box.items]
    partial = Counter(item.line_id for item in items if item.eaches != sizes[item.line_id])
    assert max(partial.values(), default=0) <= 1


@given(packings(), st.data())
def test_splitting_and_adding_keep_every_unit_and_repeat_no_sscc(packing, data):
    eaches, sizes, _, layout = packing
    moved = Counter({line: data.draw(st.integers(0, units)) for line, units in eaches.items()})

    rest, taken = cartons.take_out(layout, cartons.share_of_units(layout, moved))

    assert taken.eaches_by_line == moved
    assert rest.eaches_by_line + taken.eaches_by_line == eaches
    assert sorted(rest.ssccs + taken.ssccs) == sorted(layout.ssccs)
    assert cartons.add(rest, moved, sizes).eaches_by_line == eaches


@given(packings())
def test_a_layouts_rows_describe_it_exactly(packing):
    layout = packing[-1]
    typed = [run._replace(cartons=runs.read_numbers(run.numbers)) for run in runs.of(layout)]

    assert runs.layout_of(typed, layout) == layout


def test_remainders_share_a_carton_only_as_far_as_it_holds():
    sizes = {1: 10, 2: 20, 3: 4}
    layout = cartons.pack({1: 25, 2: 10, 3: 1}, sizes)

    mixed = cartons.mix_remainders(layout, sizes, dict.fromkeys(sizes, "PO"))

    assert [[item[:2] for item in box.items] for box in mixed.cartons] == [
        [(1, 10)],
        [(1, 10)],
        [(1, 5), (2, 10)],
        [(3, 1)],
    ]


def test_a_remainder_comes_out_before_a_full_carton_is_opened():
    sizes = {1: 10, 2: 20}
    mixed = cartons.mix_remainders(cartons.pack({1: 5, 2: 50}, sizes), sizes, {1: "PO", 2: "PO"})

    rest, _ = cartons.take_out(mixed, cartons.share_of_units(mixed, {2: 10}))

    assert rest == cartons.pack({1: 5, 2: 40}, sizes)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("1-2", 1, ""), ("2", 1, "")], "Carton 2 has the same product on two rows"),
        ([("1", 1, "A"), ("1", 2, "B")], "Carton 1 is on pallets A and B"),
        ([("1", 1, "A"), ("2", 2, "")], "Carton 2 has no pallet"),
        ([("3-1", 1, "")], "the lower number first"),
        ([("1-999999999", 1, "")], "from 1 to 10,000"),
        ([("one", 1, "")], "a range such as 1-12"),
    ],
)
def test_rows_that_describe_no_packing_are_refused(rows, message):
    typed = (
        runs.Run(runs.read_numbers(numbers), PackedItem(line, 1), pallet)
        for numbers, line, pallet in rows
    )

    with pytest.raises(Problem, match=message):
        runs.layout_of(typed, Layout((PackedCarton(()),)))


@pytest.mark.parametrize(
    ("today", "opens", "earliest"),
    [(4, 1, 6), (7, 1, 11), (8, 1, 12), (9, 1, 12), (4, 14, 14), (4, 16, 18)],
)
def test_a_pickup_is_two_weekdays_ahead_and_in_the_window(today, opens, earliest):
    # 4 January 2027 is a Monday.
    assert earliest_pickup(date(2027, 1, today), date(2027, 1, opens)) == date(2027, 1, earliest)
