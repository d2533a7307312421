"""Finding the PO lines that a packing list's rows mean."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from sellerhub.accounts.models import Account
from sellerhub.bulk import Among
from sellerhub.errors import Problem
from vendor_orders.models import Line, Pool, PurchaseOrder
from vendor_orders.products import codes
from vendor_orders.products.matching import Catalogue
from vendor_shipments.packing import unpacked
from vendor_shipments.packing_lists.parse import Entry

ASIN_LENGTH = 10

Lines = list[Line]


class PoLines:
    """The lines of the POs that a file names, read in a fixed number of queries."""

    def __init__(self, account: Account, numbers: Collection[str]) -> None:
        self._account, self._catalogue = account, Catalogue(Pool.objects.of(account))
        # A spreadsheet drops the zeros in front of a number that has only digits.
        spellings = Among("number", {*numbers, *(one.zfill(8) for one in numbers)})
        orders = PurchaseOrder.objects.filter(spellings, account=account).defer("raw").in_bulk()
        self._orders = {order.number for order in orders.values()}
        self._by_key = defaultdict[tuple[str, str, object], Lines](list)
        self.all = list(Line.objects.filter(Among("order", orders)))
        for line in self.all:
            line.order = orders[line.order_id]
            for role, key in self._keys(line):
                self._by_key[line.order.number, role, key].append(line)
        self.drafts = unpacked.drafts_by_line([line.pk for line in self.all])

    def hold(self, identifier: str, line_ids: Iterable[int]) -> None:
        """Note that one of the file's shipments takes units of these lines."""
        for pk in line_ids:
            self.drafts[pk].add(identifier)

    def _keys(self, line: Line) -> set[tuple[str, object]]:
        match = self._catalogue.of_line(line)
        skus = (line.vendor_sku, line.vendor_product_id, match.sku if match else "")
        keys: set[tuple[str, object]] = {("sku", sku.upper()) for sku in skus if sku}
        keys.add(("asin", line.asin.upper()))
        keys.add(("barcode", codes.of_product_id(line.vendor_product_id)))
        return keys | {("product", match)} if match and match.product_id else keys

    def of(self, entry: Entry) -> Lines:
        """The lines that a row may mean. There are several only if the PO repeats an ASIN."""
        po = entry.po if entry.po in self._orders else entry.po.zfill(8)
        if po not in self._orders:
            raise Problem(
                f"{self._account} has no PO {entry.po}. Correct it, or read new POs first."
            )
        asin = entry.asin and entry.asin.zfill(ASIN_LENGTH)
        by_barcode = self._by_barcode(po, entry.barcode) if entry.barcode else []
        by_sku = self._find(po, "sku", entry.sku.upper())
        if entry.asin:
            named, lines = f"ASIN {entry.asin}", self._find(po, "asin", asin)
        elif by_barcode or not entry.sku:
            named, lines = f"barcode {entry.barcode}", by_barcode
        else:
            named, lines = f"SKU {entry.sku}", self._by_sku_alone(entry, by_sku)
        if not lines:
            raise Problem(f"PO {po} has no line with {named}. Correct the row.")
        for role, others in (("barcode", by_barcode), ("SKU", by_sku)):
            if others and not (lines := [one for one in lines if one in others]):
                raise Problem(
                    f"its {role} and {named} are different lines of PO {po}. Correct one."
                )
        if len({one.asin for one in lines}) > 1:
            raise Problem(f"{named} fits several lines of PO {po}. Give the ASIN.")
        return lines

    def _find(self, po: str, role: str, key: object) -> Lines:
        return self._by_key.get((po, role, key), [])

    def _by_barcode(self, po: str, barcode: str) -> Lines:
        on_order = self._find(po, "barcode", codes.of_product_id(barcode))
        return on_order or self._find(po, "product", self._catalogue.match("", barcode))

    def _by_sku_alone(self, entry: Entry, lines: Lines) -> Lines:
        lines = [one for one in lines if not one.is_cancelled] or lines
        if len(lines) > 1:
            raise Problem(f"SKU {entry.sku} fits several lines of PO {entry.po}. Give the ASIN.")
        for line in lines:
            if (match := self._catalogue.of_line(line)) and match.pack > 1:
                raise Problem(
                    f"Amazon orders SKU {entry.sku} in packs of {match.pack}, so the quantity "
                    f"could mean units or packs. Give the ASIN, {line.asin}, and count packs."
                )
        return lines
