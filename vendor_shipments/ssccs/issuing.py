"""Issuing SSCCs and keeping those of packing lists. Call these in the shipment's transaction."""

from collections.abc import Collection, Sequence

from django.utils import timezone

from sellerhub import bulk
from sellerhub.errors import Problem
from sellerhub.ui.words import count
from vendor_shipments.models import Restore, Shipment, Sscc, SsccCounter
from vendor_shipments.ssccs import numbers

_FEWEST_TRIED = 500  # positions for each query, so that a run of taken ones is soon passed


class SsccsInUse(Problem):
    """`holders` has, by SSCC, the id of the shipment that has or had it."""

    def __init__(self, holders: dict[str, str]) -> None:
        code, holder = min(holders.items())
        super().__init__(f"SSCC {code} was already used for {holder}: give this carton a new one.")


def issue(prefix: str, shipments: Sequence[Shipment]) -> list[str]:
    """Issue and record one new SSCC for each entry. A shipment is listed once for each it needs."""
    counter = _locked_counter(prefix)
    _count_for_today(counter, len(shipments))
    codes = _next_free(counter, len(shipments))
    counter.save()
    pairs = list(zip(codes, shipments, strict=True))
    _record(pairs, is_issued=True)
    # On PostgreSQL, a packing list may have brought one of them since they were looked up.
    listed = Sscc.objects.filter(code__range=(min(codes), max(codes)), is_issued=False)
    if set(listed.values_list("code", flat=True)).intersection(codes):
        raise Problem("A packing list took some of these SSCCs just now: try again.")
    return codes


def in_use(codes: Collection[str], shipment: Shipment) -> dict[str, str]:
    """Which of these SSCCs the shipment may not have, each with words for who has it."""
    others = (
        Sscc.objects.filter(bulk.Among("code", codes))
        .exclude(shipment_identifier="")
        .exclude(account_key=shipment.account_id, shipment_identifier=shipment.identifier)
    )
    return {
        code: f"shipment {identifier}" if account == shipment.account_id else "another account"
        for code, account, identifier in others.values_list(
            "code", "account_key", "shipment_identifier"
        )
    }


def keep(codes: Collection[str], shipment: Shipment) -> None:
    """Record SSCCs that the shipment came with. Raises SsccsInUse if any is another's."""
    if wrong := [code for code in codes if not numbers.is_valid(code)]:
        raise Problem(f"{wrong[0]} is not an SSCC: it needs 18 digits, the last a check digit.")
    _record([(code, shipment) for code in sorted(codes)], is_issued=False)
    Sscc.objects.filter(bulk.Among("code", codes), shipment_identifier="").update(
        account_key=shipment.account_id, shipment_identifier=shipment.identifier
    )
    if holders := in_use(codes, shipment):
        raise SsccsInUse(holders)


def release(codes: Collection[str]) -> None:
    """Let another packing list bring these SSCCs, whose cartons never left.

    Only those from a packing list are released: the warehouse's labels are still on the cartons.
    """
    Sscc.objects.filter(bulk.Among("code", codes), is_issued=False).update(shipment_identifier="")


def move(codes: Collection[str], shipment: Shipment) -> None:
    """Record that the cartons with these SSCCs are now in this shipment."""
    Sscc.objects.filter(bulk.Among("code", codes)).update(
        account_key=shipment.account_id, shipment_identifier=shipment.identifier
    )


def _locked_counter(prefix: str) -> SsccCounter:
    rows = SsccCounter.objects.select_for_update()
    if counter := rows.filter(prefix=prefix).first():
        return counter
    used = sum(to_skip(prefix, restore) for restore in Restore.objects.all())
    return rows.get_or_create(prefix=prefix, defaults={"used": used})[0]


def to_skip(prefix: str, restore: Restore) -> int:
    """How far a restore moves the prefix's counter. Issuing would have passed the listed ones."""
    listed = Sscc.objects.filter(is_issued=False, code__regex=f"^.{prefix}").count()
    lost = (restore.backed_up_at, restore.restored_at, restore.earlier_restores)
    return numbers.to_skip(prefix, *lost) + listed


def _count_for_today(counter: SsccCounter, wanted: int) -> None:
    today, limit = timezone.now().date(), numbers.daily_limit(counter.prefix)
    if counter.day != today:
        counter.day, counter.issued_that_day = today, 0
    if wanted > (left := limit - counter.issued_that_day):
        raise Problem(
            f"This needs {count(wanted, 'SSCC')}, and GS1 prefix {counter.prefix} has {left:,} "
            f"left of the {limit:,} that it may issue in a day. Pack fewer cartons today, "
            "or use a shorter prefix."
        )
    counter.issued_that_day += wanted


def _next_free(counter: SsccCounter, wanted: int) -> list[str]:
    prefix, codes = counter.prefix, list[str]()
    while len(codes) < wanted:
        tried = max(wanted - len(codes), _FEWEST_TRIED)
        positions = range(counter.used, min(counter.used + tried, numbers.capacity(prefix)))
        if not positions:
            raise Problem(
                f"GS1 prefix {prefix} has run out of SSCCs: this needs {wanted:,}, and it has "
                f"{len(codes):,} left. Get another prefix from GS1, and set it on the vendor code."
            )
        candidates = [numbers.at(prefix, position) for position in positions]
        known = Sscc.objects.filter(code__range=(min(candidates), max(candidates)))
        taken = set(known.values_list("code", flat=True))
        for code in candidates:
            if len(codes) < wanted:
                counter.used += 1
                if code not in taken:
                    codes.append(code)
    return codes


def _record(pairs: Sequence[tuple[str, Shipment]], *, is_issued: bool) -> None:
    rows = [
        {
            "code": code,
            "is_issued": is_issued,
            "account_key": shipment.account_id,
            "shipment_identifier": shipment.identifier,
        }
        for code, shipment in pairs
    ]
    bulk.write(Sscc, rows)
