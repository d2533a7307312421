"""The columns that tracking files and alias files share."""

import re

from seller_orders import codes
from sellerhub.errors import Problem
from sellerhub.sheets.cells import Row
from sellerhub.sheets.kinds import Role, Words, has_digit
from sellerhub.sheets.reading import Table

MOST_ROWS = 10_000
_NOTHING = re.compile(r"#?N/A|#.+[!?]|NULL|NONE|NAN|TBD|0|[-?]+")
_WITH_ZERO_DECIMALS = re.compile(r"(\d{8,})\.0+")
_GROUPED = re.compile(r"\d{1,3}(?:\.\d{3}){3,}")

_ORDER_HEADINGS = [
    "Amazon order id",
    "Order id",
    "Amazon order number",
    "Amazon order",
    "Marketplace order id",
    "Channel order id",
    "External order id",
    "Order number",
    "Order",
    "Order reference",
    "Reference",
    "Bestellnummer",
    "Numéro de commande",
    "注文番号",
]
_TRACKING_HEADINGS = [
    "Tracking number",
    "Tracking",
    "Tracking id",
    "Tracking code",
    "Shipment tracking number",
    "Consignment number",
    "Waybill",
    "AWB",
    "Sendungsnummer",
    "Numéro de suivi",
    "お問い合わせ伝票番号",
]

ORDER = Role(
    "Amazon order id",
    [*_ORDER_HEADINGS, Words("amazon"), Words("order"), Words("reference|ref")],
    unless="original|replaced|parent|related|merged",
    fits=lambda text: codes.as_order_id(codes.normalize(text)),
    by_values=True,
    required=True,
)
TRACKING = Role(
    "Tracking number",
    [
        *_TRACKING_HEADINGS,
        Words("package|parcel", "tracking"),
        Words(r"\w*tracking ?(?:numbers?|no|nr|num|id|code)"),
        Words("tracking|waybill|airwaybill|awb|consignment|suivi|seguimiento"),
        Words("(?:paket|sendungs)(?:nummer|nr| number)|track (?:and )?trace|追跡番号|伝票番号"),
    ],
    unless="url|link|status|date|time|return|email|events?|previous|old",
    fits=lambda text: has_digit(text) and "://" not in text,
)


def by_row(table: Table, problem: Problem) -> str:
    """Return the error without the file's name, for a list of one file's errors."""
    return str(problem).replace(f"{table.name}, row", "Row", 1)


def order_id(table: Table, row: Row) -> str:
    text = table.identifier(row, "order")
    if not text:
        raise Problem(f"Row {row.number}: it has no order id. Fill one in.")
    if found := codes.as_order_id(codes.normalize(text)):
        return found
    raise table.problem(row, "order", "is no Amazon order id, which looks like 111-1234567-1234567")


def code(table: Table, row: Row, role: str) -> str:
    """Return the cell's normalized code, or "" for an empty cell or a placeholder."""
    text = table.identifier(row, role)
    if _GROUPED.fullmatch(text):
        raise table.problem(row, role, "is formatted as a number. Format that column as text")
    text = whole[1] if (whole := _WITH_ZERO_DECIMALS.fullmatch(text)) else text
    found = codes.normalize(text)
    if _NOTHING.fullmatch(found):
        return ""
    if len(found) > codes.LONGEST or codes.is_several(text):
        raise table.problem(row, role, "is not one number. Give each its own row")
    return found
