"""Giving out invoice numbers. None is used twice in an account, however it is punctuated."""

from collections.abc import Collection

from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.text import one_line
from vendor_invoices.models import Series, UsedNumber
from vendor_invoices.models.invoices import number_key
from vendor_orders.models import VendorCode

DEFAULT_PREFIX = "SH"  # so that a series does not run into the numbers of the vendor's ERP
LONGEST = 40

SeriesId = tuple[int, str]  # an account's id, and a prefix


def series_of(terms: VendorCode) -> SeriesId:
    return terms.account_id, terms.invoice_prefix or DEFAULT_PREFIX


def written(prefix: str, serial: int) -> str:
    return f"{prefix}{serial:06}"


def cleaned(typed: str) -> str:
    number = one_line(typed)
    if not number_key(number) or len(number) > LONGEST:
        raise Problem(f"An invoice number has a letter or digit, and {LONGEST} characters at most.")
    return number


def lock(series: Collection[SeriesId]) -> None:
    """Create these series if need be, and lock all of their accounts'. Lock shipments first."""
    new = [Series(account_id=account, prefix=prefix) for account, prefix in sorted(series)]
    Series.objects.bulk_create(new, ignore_conflicts=True)
    rows = Series.objects.filter(account__in={account for account, _ in series}).order_by("pk")
    list(rows.select_for_update())


class Numbering:
    """Gives out numbers in memory. Only `save`, under `lock`, makes them used."""

    _LOOK_AHEAD = 500

    def __init__(self, own_numbers: Collection[str]) -> None:
        """`own_numbers` are those that will be asked about. No series gives them out."""
        stored = Series.objects.values_list("account", "prefix", "next_serial")
        self._next = {(account, prefix): serial for account, prefix, serial in stored}
        self._moved = set[SeriesId]()
        self._reserved = {number_key(one) for one in own_numbers}
        self._looked_up = set[str]()
        self._used = set[tuple[int, str]]()
        self._taken = set[tuple[int, str]]()
        self._look_up(self._reserved)

    def is_used(self, account_id: int, number: str) -> bool:
        key = account_id, number_key(number)
        return key in self._used or key in self._taken

    def take(self, account_id: int, number: str) -> str:
        self._taken.add((account_id, number_key(number)))
        return number

    def take_next(self, series: SeriesId) -> str:
        account_id, prefix = series
        self._moved.add(series)
        while True:
            serial = self._next.get(series, 1)
            self._next[series] = serial + 1
            number = written(prefix, serial)
            if (key := number_key(number)) not in self._looked_up:
                ahead = range(serial, serial + self._LOOK_AHEAD)
                self._look_up({number_key(written(prefix, one)) for one in ahead})
            if key not in self._reserved and not self.is_used(account_id, number):
                return self.take(account_id, number)

    def save(self) -> None:
        new = self._taken - self._used
        UsedNumber.objects.bulk_create(UsedNumber(account_id=a, key=key) for a, key in new)
        for account_id, prefix in self._moved:
            row = Series.objects.filter(account=account_id, prefix=prefix)
            row.update(next_serial=self._next[account_id, prefix])

    def _look_up(self, keys: set[str]) -> None:
        self._looked_up |= keys
        self._used.update(
            UsedNumber.objects.filter(Among("key", keys)).values_list("account", "key")
        )
