from types import SimpleNamespace

import pytest

from sellerhub import bulk
from sellerhub.staff.models import User


def test_batches_take_any_iterable():
    assert list(bulk.batches(iter("abcde"), 2)) == [["a", "b"], ["c", "d"], ["e"]]


@pytest.mark.parametrize(
    ("vendor", "in_atomic_block", "paused_before"),
    [("sqlite", False, [2, 4]), ("sqlite", True, []), ("postgresql", False, [])],
)
def test_long_work_pauses_where_that_lets_another_writer_in(
    monkeypatch, vendor, in_atomic_block, paused_before
):
    done, pauses = [], []
    clock = SimpleNamespace(
        monotonic=lambda: len(done) * 0.6 * bulk.TURN_SECONDS,
        sleep=lambda _seconds: pauses.append(len(done)),
    )
    database = SimpleNamespace(vendor=vendor, in_atomic_block=in_atomic_block)
    monkeypatch.setattr(bulk, "time", clock)
    monkeypatch.setattr(bulk, "connection", database)

    for step in bulk.in_turns(range(6)):
        done.append(step)

    assert done == [0, 1, 2, 3, 4, 5]
    assert pauses == paused_before


def test_an_item_that_is_too_heavy_comes_alone():
    assert list(bulk.batches_by_weight([9, 1, 2, 2, 9, 1], 4, int)) == [[9], [1, 2], [2], [9], [1]]


def test_parts_reach_each_row_once_though_it_stops_matching(db, monkeypatch):
    monkeypatch.setattr(bulk, "ROWS_AT_ONCE", 2)
    User.objects.bulk_create(User(username=name) for name in "abcde")
    active = User.objects.filter(is_active=True)
    assert [part.update(is_active=False) for part in bulk.parts(active)] == [2, 2, 1]
