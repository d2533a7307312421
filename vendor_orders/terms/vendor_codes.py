"""Looking up the terms of vendor codes."""

from collections.abc import Iterable

from vendor_orders.models import VendorCode


def of(account_id: int, codes: Iterable[str]) -> dict[str, VendorCode]:
    """The terms of each code, by the code as given. One with none gets an unsaved, empty row."""
    stored = {one.code: one for one in VendorCode.objects.filter(account=account_id)}
    return {
        code: stored.get(code.upper()) or VendorCode(account_id=account_id, code=code.upper())
        for code in codes
    }


def one(account_id: int, code: str) -> VendorCode:
    return of(account_id, [code])[code]
