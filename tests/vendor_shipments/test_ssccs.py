from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from sellerhub import scope
from sellerhub.errors import Problem
from sellerhub.upkeep import after_restore
from tests.support.shipments import PREFIX, carton, pack, set_terms, ssccs
from vendor_shipments.models import Shipment, Sscc, SsccCounter
from vendor_shipments.ssccs import issuing, numbers

THEIRS = "106141411234567897"


def issue(count, prefix=PREFIX):
    return issuing.issue(prefix, [Shipment(account_id=1, identifier="S")] * count)


def lose(work):
    """Do something that a restore then undoes, and return its result."""
    with transaction.atomic():
        result = work()
        transaction.set_rollback(True)
    return result


def test_the_check_digit_is_gs1s():
    assert numbers.is_valid(THEIRS)
    assert not numbers.is_valid(THEIRS[:-1] + "8")


def test_the_longest_prefix_has_5000_labels_and_their_pallets_in_a_day():
    assert numbers.daily_limit("061414112345") == 6_000


@pytest.mark.parametrize("issued_before", [0, 3])
def test_a_restore_skips_all_that_the_lost_time_could_have_issued(
    db, settings, tmp_path, monkeypatch, issued_before
):
    monkeypatch.setattr(numbers, "daily_limit", lambda _prefix: 50)
    settings.DATA_DIR, prefix = tmp_path, "061414112345"
    kept = issue(issued_before, prefix) if issued_before else []
    backed_up_at = timezone.now() - timedelta(seconds=1)
    most = numbers.daily_limit(prefix) - issued_before

    def restore_and_issue():
        after_restore.prepare(backed_up_at)
        return issue(most, prefix)

    lost = lose(lambda: issue(most, prefix))
    lost_again = lose(restore_and_issue)
    codes = [*kept, *lost, *lost_again, *restore_and_issue()]

    assert len(set(codes)) == len(codes)


def test_issuing_passes_an_sscc_that_a_packing_list_brought(order):
    listed = numbers.at(PREFIX, 1)
    pack(order, [carton(order, {1: 1}, sscc=listed)])

    with scope.limited_to([]):
        codes = issue(2)

    assert codes == [numbers.at(PREFIX, 0), numbers.at(PREFIX, 2)]


def test_an_sscc_of_another_shipment_is_refused(order):
    first = pack(order, [carton(order, {1: 1})])

    with pytest.raises(issuing.SsccsInUse, match=f"already used for shipment {first}"):
        pack(order, [carton(order, {1: 1}, sscc=ssccs(first)[0])])


def test_a_prefix_that_has_run_out_says_so_and_saves_nothing(order):
    set_terms(order, gs1_prefix="061414112345")
    SsccCounter.objects.create(prefix="061414112345", used=99_998)

    with pytest.raises(Problem, match="has run out of SSCCs: this needs 4, and it has 2 left"):
        pack(order)

    assert (Shipment.objects.count(), Sscc.objects.count()) == (0, 0)
