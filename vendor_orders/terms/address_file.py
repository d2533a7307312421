"""Reading a file of addresses. One wrong row refuses the file."""

from dataclasses import dataclass

from sellerhub.errors import Problem
from sellerhub.sheets import formulas
from sellerhub.sheets.cells import Row
from sellerhub.sheets.kinds import FileKind, Role, Words
from sellerhub.sheets.reading import Table
from sellerhub.text import digest, one_line
from sellerhub.ui.words import count
from vendor_orders.models import Address
from vendor_orders.terms import countries

MOST_ROWS = 5000
_MOST_NAMED = 5
_IDENTIFIERS = ("party_id", "postal_code", "tax_number")


def _role(names: str, *words: Words, unless: str = "", required: bool = False) -> Role:
    known = names.split(", ")
    return Role(known[0], [*known, *words], unless=unless, required=required)


ADDRESSES = FileKind(
    "addresses",
    {
        "party_id": _role(
            "Party id, Party, Party code, Warehouse id, Warehouse code, FC, FC code, "
            "Location code, Location id, Ship-to code, Ship-to location, Code, ID",
            Words("party|warehouse|fc|location|fulfill?ment cent(?:er|re)", "id|code"),
            unless="tax|postal|zip|country|state",
            required=True,
        ),
        "name": _role(
            "Name, Company, Company name, Party name, Warehouse name, Location name, Firma, Nom, "
            "Nombre, Nome",
            required=True,
        ),
        "line1": _role(
            "Address 1, Address line 1, Street 1, Addr 1, Line 1, Street address, Street, Address, "
            "Straße, Adresse 1, Adresse, Dirección, Indirizzo",
            required=True,
        ),
        "line2": _role("Address 2, Address line 2, Street 2, Addr 2, Line 2, Suite, Adresse 2"),
        "city": _role("City, Town, Town/City, City/Town, Ort, Stadt, Ville, Ciudad, Città"),
        "region": _role(
            "Region, State, Province, State/Province, State or region, County, Prefecture, "
            "Bundesland, Provincia",
            Words("state|province"),
        ),
        "postal_code": _role(
            "Postal code, Postcode, Zip, Zip code, PLZ, Postleitzahl, Code postal, Código postal, "
            "CAP",
            Words("postal|zip|postcode"),
            unless="address",
        ),
        "country": _role(
            "Country, Country code, Country/Region, Land, Pays, País, Paese",
            Words("country"),
            required=True,
        ),
        "tax_number": _role(
            "Tax number, Tax id, VAT, VAT number, VAT id, GST number, USt-IdNr, Numéro de TVA, "
            "Partita IVA, NIF",
            Words("tax|vat|gst", "number|id|registration"),
            unless="type|rate",
        ),
    },
    most_rows=MOST_ROWS,
)


@dataclass(frozen=True)
class AddressFile:
    addresses: list[dict[str, str]]  # each has the fields that the file gives
    notes: list[str]

    @property
    def token(self) -> str:
        """A digest of what would be stored."""
        return digest(repr(self.addresses))


def read(table: Table, data: bytes) -> AddressFile:
    """Check every row of the table, which was read from `data`. Stores nothing."""
    formulas.require_values(table, data, keys=["party_id"])
    found: dict[str, dict[str, str]] = {}
    skipped, padded = [], []
    for row in table.rows:
        if _is_remark(table, row):
            skipped.append(f"row {row.number}")
            continue
        values = _values(table, row)
        if found.setdefault(values["party_id"].upper(), values) != values:
            raise table.problem(row, "party_id", "has another address in an earlier row. Keep one")
        if len(values.get("postal_code", "")) > len(table.text(row, "postal_code")):
            padded.append(f"{values['party_id']} {values['postal_code']}")
    if not found:
        raise Problem(f"{table.name} has no address below its headings: export it again.")
    doubtful = [one["party_id"] for one in found.values() if has_wrong_vat_number(one)]
    notes = [
        *_note("Left out for having no address", skipped),
        *_note("Put back the zeros in front of postal codes", padded),
        *_note("Check these parties' tax numbers, whose check digits are wrong", doubtful),
    ]
    return AddressFile(list(found.values()), notes)


def has_wrong_vat_number(values: dict[str, str]) -> bool:
    """Whether the tax number looks like the country's VAT number, and fails that one's check."""
    from stdnum import vatin
    from stdnum.exceptions import InvalidComponent, ValidationError

    number = values.get("tax_number", "")
    if not number.upper().startswith(values["country"]):
        return False
    try:
        vatin.validate(number)
    except ValidationError as error:
        return not isinstance(error, InvalidComponent)  # as for a country that has no VAT
    return False


def _is_remark(table: Table, row: Row) -> bool:
    """Whether a row is a footer, a total or a section's title."""
    has_place = any(table.text(row, role) for role in ("line1", "city", "country"))
    return not has_place and not (table.text(row, "party_id") and table.text(row, "name"))


def _values(table: Table, row: Row) -> dict[str, str]:
    values = {}
    for role in table.columns:
        text = table.identifier(row, role) if role in _IDENTIFIERS else table.text(row, role)
        values[role] = one_line(text)
        if ADDRESSES.roles[role].required and not values[role]:
            raise Problem(
                f"{table.name}, row {row.number}: {table.label(role)} is empty. Fill it in."
            )
    values["country"] = countries.code_of(values["country"])
    if not values["country"]:
        raise table.problem(row, "country", "is no country. Write its code, such as US or DE")
    if code := values.get("postal_code"):
        try:
            values["postal_code"] = countries.whole_postal_code(code, values["country"])
        except ValueError as error:
            raise table.problem(row, "postal_code", f"{error}. Correct it") from None
    for role, text in values.items():
        longest = getattr(Address._meta.get_field(role), "max_length", 0)
        if len(text) > longest:
            raise table.problem(row, role, f"is longer than {longest} characters. Shorten it")
    if not values.get("tax_number"):
        values.pop("tax_number", None)  # an empty cell leaves a stored number
    return values


def _note(words: str, names: list[str]) -> list[str]:
    more = f", and {count(len(names) - _MOST_NAMED, 'other')}" if names[_MOST_NAMED:] else ""
    return [f"{words}: {', '.join(names[:_MOST_NAMED])}{more}."] if names else []
