"""Importing a file of mappings, agreed prices and terms for many products."""

import itertools
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, TypeVar

from sellerhub.sheets import formulas
from sellerhub.sheets.cells import Row
from sellerhub.sheets.dates import Dates
from sellerhub.sheets.kinds import Choices
from sellerhub.sheets.numbers import Numbers
from sellerhub.sheets.reading import Table
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import as_key, digest
from sellerhub.ui.words import count
from vendor_orders.models import Alias, Pool, Product
from vendor_orders.products import changes, codes, sku_variants
from vendor_orders.stock_files import packing_columns, product_rows
from vendor_orders.stock_files.table import require_skus

K = TypeVar("K")

# With TRUE and FALSE as spreadsheets write them in other languages, and Access's -1.
_YES = {"yes", "y", "true", "1", "-1", "x", "discontinued", "ja", "oui", "sí", "sì", "si"}
_YES |= {"wahr", "vrai", "verdadero", "vero", "waar"}
_NO = {"no", "n", "false", "0", "active", "nein", "non", "nee", "falsch", "faux", "falso", "onwaar"}
_TERMS = {
    "title": "Title",
    "buffer": "Buffer",
    "case_size": "Case size",
    "restock_on": "Restock date",
    "discontinued": "Discontinued",
    "units_per_carton": packing_columns.PER_CARTON.label,
    **{name: role.label for name, role in packing_columns.ROLES.items()},
}


@dataclass
class ProductFile:
    """The contents of the file, checked. A blank cell changes nothing."""

    table: Table
    known: Collection[str] = ()
    notes: list[str] = field(default_factory=list)
    skus: dict[str, None] = field(default_factory=dict)
    terms: dict[tuple[str, str], Any] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)  # each code's SKU
    packs: dict[str, int] = field(default_factory=dict)  # by code
    prices: dict[tuple[str, str], Decimal] = field(default_factory=dict)

    def __post_init__(self) -> None:
        table = self.table
        roles = ("pack", "buffer", "case_size", "units_per_carton", "price")
        self.numbers = {role: Numbers(table, role, table.rows) for role in roles}
        self.dates = Dates(table, "restock", table.rows)
        self.packing = packing_columns.PackingColumns(table)
        by_sku = defaultdict(list)
        for row in table.rows:
            if product_rows.is_grand_total(table.text(row, "sku")):
                continue
            if sku := as_key(table.identifier(row, "sku")):
                by_sku[sku].append(row)
            elif table.text(row, "asin"):
                raise table.problem(row, "asin", "has no SKU. Give it one, or delete the row")
        products, self.notes = sku_variants.merged(table, by_sku, self.known)
        for sku, rows in products.items():
            self.skus[sku] = None
            for row in rows:
                self._read_codes(row, sku)
                self._read_terms(row, sku)
        self.notes += self.packing.notes
        if packs := sum(pack > 1 for pack in self.packs.values()):
            self.notes.append(f"{count(packs, 'mapping is', 'mappings are')} for a multipack.")

    @property
    def summary(self) -> str:
        return (
            f"{count(len(self.skus), 'product')}, {count(len(self.aliases), 'mapping')} and "
            f"{count(len(self.prices), 'agreed price')}."
        )

    @property
    def report(self) -> str:
        """The summary, the notes and the columns that were not used."""
        unused = ", ".join(self.table.unused)
        last = [f"Columns not used: {unused}."] if unused else []
        return " ".join([self.summary, *self.notes, *last])

    @property
    def token(self) -> str:
        """A digest of what would be stored."""
        return digest(repr([self.skus, self.terms, self.aliases, self.packs, self.prices]))

    def described(self, most: int) -> list[tuple[str, list[str]]]:
        """The first SKUs, each with what the file says about it."""
        said: dict[str, list[str]] = {sku: [] for sku in itertools.islice(self.skus, most)}
        for code, sku in self.aliases.items():
            pack = self.packs.get(code, 1)
            said.get(sku, []).append(f"{code} (pack of {pack})" if pack > 1 else code)
        for (sku, term), value in self.terms.items():
            shown = ("yes" if value else "no") if isinstance(value, bool) else value
            said.get(sku, []).append(f"{_TERMS[term]}: {shown}")
        for (sku, code), amount in self.prices.items():
            said.get(sku, []).append(f"Agreed price{f' for {code}' if code else ''}: {amount}")
        return list(said.items())

    def _put(self, into: dict[K, Any], key: K, value: object, row: Row, role: str) -> None:
        if value not in (None, "") and into.setdefault(key, value) != value:
            raise self.table.problem(row, role, "contradicts an earlier row. Keep one of the two")

    def _whole(self, row: Row, role: str, least: int) -> int | None:
        number = self.numbers[role].read(row)
        if number is not None and (number != int(number) or number < least):
            raise self.table.problem(row, role, f"must be a whole number from {least}. Correct it")
        return None if number is None else int(number)

    def _read_codes(self, row: Row, sku: str) -> None:
        table, pack = self.table, self._whole(row, "pack", 1)
        for role, read in (("asin", codes.asins_in), ("barcode", lambda t: [codes.barcode(t)])):
            text = table.identifier(row, role)
            found = [code for code in read(text.zfill(10) if text.isdecimal() else text) if code]
            if text and not found:
                what = "an ASIN, which has 10" if role == "asin" else "a barcode, which has 8 to 14"
                raise table.problem(row, role, f"is not {what} characters. Correct it")
            for code in found:
                self._put(self.aliases, code, sku, row, role)
                self._put(self.packs, code, pack, row, role)

    def _read_terms(self, row: Row, sku: str) -> None:
        table = self.table
        for role in ("discontinued", "needs_lot"):
            if (flag := table.text(row, role).lower()) and flag not in _YES | _NO:
                raise table.problem(row, role, "is neither yes nor no. Write one of them")
            self._put(self.terms, (sku, role), flag and flag in _YES, row, role)
        for term, value, role in self.packing.read(row):
            self._put(self.terms, (sku, term), value, row, role)
        day = self.dates.read(row)
        if table.text(row, "restock") and not day:
            raise table.problem(row, "restock", "is not a date. Write it like 2027-01-31")
        self._put(self.terms, (sku, "restock_on"), day, row, "restock")
        for role, least in (("buffer", 0), ("case_size", 1), ("units_per_carton", 1)):
            self._put(self.terms, (sku, role), self._whole(row, role, least), row, role)
        if title := table.text(row, "title"):
            self.terms.setdefault((sku, "title"), title[:300])
        price = self.numbers["price"].read(row)
        if price is not None and price <= 0:
            raise table.problem(row, "price", "must be above 0. Correct it, or leave it empty")
        vendor_code = as_key(table.text(row, "vendor_code").upper())
        self._put(self.prices, (sku, vendor_code), price, row, "price")


def read(pool: Pool, table: Table, data: bytes, choices: Choices) -> ProductFile:
    """Check every row of the table, which was read from `data`. Stores nothing."""
    require_skus(table, is_chosen="sku" in choices.columns)
    formulas.require_values(table, data, keys=["sku"], allow_errors=True)
    file = ProductFile(table, set(Product.objects.filter(pool=pool).values_list("sku", flat=True)))
    if not (file.aliases or file.prices or file.terms):
        raise table.unclear(
            f"{table.name} has SKUs and nothing about them: add a column such as ASIN, Barcode, "
            f"Buffer or Agreed price. {' '.join(file.notes)}".strip(),
            "asin",
        )
    return file


def apply(pool: Pool, file: ProductFile, *, user: User | None) -> None:
    """Store the mappings and terms, all or nothing."""
    with changes.begin(pool) as change:
        stored = {one.sku: one for one in Product.objects.filter(pool=pool)}
        products = {sku: stored.get(sku) or Product(pool=pool, sku=sku) for sku in file.skus}
        for (sku, term), value in file.terms.items():
            product = products[sku]
            # A file that has only units per carton gives the case size too, as 0.1.0's did,
            # unless the product has a case size of its own.
            is_carton = term == "units_per_carton" and "case_size" not in file.table.columns
            if is_carton and product.case_size in (None, product.units_per_carton):
                product.case_size = value
            setattr(product, term, value)
        change.save_products(list(products.values()), list(_TERMS))
        known = Alias.objects.filter(pool=pool).values_list("code", "product__sku", "pack")
        packs = {code: pack for code, sku, pack in known if file.aliases.get(code) == sku}
        packs |= file.packs
        change.map_codes(
            Alias(pool_id=pool.pk, code=code, product_id=products[sku].pk, pack=packs.get(code, 1))
            for code, sku in file.aliases.items()
        )
        change.set_prices(
            {(products[sku].pk, code): amount for (sku, code), amount in file.prices.items()}
        )
        text = f"{file.table.name}: {file.summary}"
        with change.publish():
            audit.record(user=user, subject=pool.subject, action="mapped", text=text)
