"""Ending the pause of invoices after a restore. Amazon cannot list those that it has."""

import re
from collections.abc import Mapping

from django.db import transaction

from sellerhub.errors import Problem
from sellerhub.staff.models import User
from sellerhub.ui.words import count
from vendor_invoices.invoices import elsewhere, numbers, queries, submitting
from vendor_invoices.models import Series
from vendor_orders.models import VendorCode
from vendor_shipments import pauses
from vendor_shipments.models import Pause, Shipment

MOST_MARKED = 200


def may_have_gone(pause: Pause) -> list[Shipment]:
    """The account's shipments without an invoice. Of those marked as shipped, only the latest."""
    rows = queries.unbilled().filter(account=pause.account_id)
    return [*rows.filter(is_marked=False), *rows.filter(is_marked=True).reverse()[:MOST_MARKED]]


def next_serials(account_id: int) -> dict[str, int]:
    """By prefix, where each of the account's series stood in the backup."""
    terms = VendorCode.objects.filter(account=account_id)
    prefixes = {numbers.series_of(one)[1] for one in terms} or {numbers.DEFAULT_PREFIX}
    stored = Series.objects.filter(account=account_id).values_list("prefix", "next_serial")
    return dict(sorted((dict.fromkeys(prefixes, 1) | dict(stored)).items()))


def _serial(typed: str, prefix: str, least: int) -> int:
    lowest = numbers.written(prefix, least)
    if not (match := re.fullmatch(f"(?:{re.escape(prefix)})?([0-9]{{1,15}})", typed.strip(), re.I)):
        raise Problem(f"Write the next number of the series {prefix} like {lowest}.")
    if int(match[1]) < least:
        raise Problem(f"The numbers before {lowest} are used, so the next cannot be {typed}.")
    return int(match[1])


def resume(
    pause: Pause,
    went: Mapping[Shipment, str],
    next_numbers: Mapping[str, str],
    *,
    user: User | None,
) -> None:
    """Mark the shipments that were invoiced, set each series' next number by prefix, and go on.

    What was typed is checked first. The pause ends last, so it still holds if this is cut short.
    """
    account_id = pause.account_id
    _serials(account_id, next_numbers)
    elsewhere.check(went)
    marked = sum(
        elsewhere.mark({one: went[one] for one in shipments}, user=user)
        for shipments in submitting.a_few_at_a_time(went)
    )
    with transaction.atomic():
        numbers.lock({(account_id, prefix) for prefix in next_serials(account_id)})
        serials = _serials(account_id, next_numbers).items()
        for prefix, serial in serials:
            Series.objects.filter(account=account_id, prefix=prefix).update(next_serial=serial)
        said = ", ".join(numbers.written(prefix, serial) for prefix, serial in serials)
        text = (
            f"Resumed invoices after a restore from {said}, and marked "
            f"{count(marked, 'shipment')} as invoiced."
        )
        pauses.end(pause, text=text, user=user)


def _serials(account_id: int, typed: Mapping[str, str]) -> dict[str, int]:
    """By prefix, the next serials as typed. Raises Problem if one is used or is no number."""
    lowest = next_serials(account_id).items()
    return {prefix: _serial(typed.get(prefix, ""), prefix, least) for prefix, least in lowest}
