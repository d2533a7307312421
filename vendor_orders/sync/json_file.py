"""Importing POs from a saved getPurchaseOrders reply."""

import json
from collections.abc import Iterator
from decimal import Decimal

from sellerhub.accounts.models import Account
from sellerhub.bulk import batches_by_weight, in_turns
from sellerhub.errors import Problem
from sellerhub.lenient_json import Node
from sellerhub.sheets.cells import LARGEST_FILE
from sellerhub.spapi import errors
from vendor_orders.sync import store

_EXPECTED = "give a getPurchaseOrders reply, saved as JSON"
# Parsing takes memory for each value, however short. A real reply of 20 MB has under a million.
MOST_VALUES = 1_500_000
LINES_AT_ONCE = 2000  # about a page of POs from Amazon
_BEFORE_JSON = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"  # with the marks and padding of Unicode


def is_json(data: bytes) -> bool:
    """Whether a file starts as JSON does, or is empty. Any other may be a PO export."""
    return data[:4096].lstrip(_BEFORE_JSON)[:1] in (b"{", b"[", b"")


def require_within_limits(data: bytes, name: str) -> None:
    if len(data) > LARGEST_FILE:
        size = f"is larger than {LARGEST_FILE // 2**20} MB"
    elif sum(map(data.count, b",[{")) > MOST_VALUES:
        size = f"has more than {MOST_VALUES:,} values"
    else:
        return
    raise Problem(f"{name} {size}, which is the limit: import its pages as separate files.")


def require_vendor(account: Account) -> None:
    if account.kind != Account.Kind.VENDOR:
        raise Problem(f"{account} is a seller account, and only vendors get POs: name a vendor.")


def _documents(text: str, name: str) -> Iterator[Node]:
    """Yield each JSON document in the text. Pages may have been appended to one file."""
    decoder = json.JSONDecoder(parse_float=Decimal, strict=False)
    position = 0
    while True:
        while position < len(text) and (
            text[position].isspace() or text[position] in "\ufeff\0\x1a"
        ):
            position += 1
        if position == len(text):
            return
        try:
            value, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            raise Problem(
                f"{name} is not JSON ({error.msg} at line {error.lineno}, column {error.colno}), "
                f"so nothing was imported: {_EXPECTED}."
            ) from None
        except (ValueError, ArithmeticError, RecursionError):
            raise Problem(f"{name} holds JSON that is too large to read: {_EXPECTED}.") from None
        yield from Node(value) if isinstance(value, list) else [Node(value)]


def _orders(document: Node, name: str) -> list[Node]:
    payload = document["payload"] or document
    if isinstance(payload["orders"].value, list | dict):
        return list(payload["orders"])
    if payload["purchaseOrderNumber"]:
        return [payload]
    if document["errors"].value:
        said = " ".join(errors.describe(error) for error in document["errors"])[:200].rstrip(".")
        raise Problem(f"{name} is an error from Amazon ({said}), with no orders: {_EXPECTED}.")
    is_empty_page = {key.lower() for key, _ in payload.fields()} <= {"orders", "pagination"}
    if is_empty_page and payload.is_object and document.value:
        return []
    raise Problem(f"{name} has no list of orders, so nothing was imported: {_EXPECTED}.")


def _weight(order: Node) -> int:
    """About as many lines as take as long to store as this PO."""
    return 2 + len(list(order["orderDetails"]["items"]))


def take_in(account: Account, text: str, *, name: str) -> store.Outcomes:
    """Store every PO in the text. Raises a Problem, and stores nothing, if it is no reply."""
    require_vendor(account)
    if not text.strip():
        raise Problem(f"{name} is empty: export it again, or {_EXPECTED}.")
    nodes = [node for document in _documents(text, name) for node in _orders(document, name)]
    tally = store.Outcomes()
    for page in in_turns(batches_by_weight(nodes, LINES_AT_ONCE, _weight)):
        tally.add(store.store_page(account, page, read_at=None))
    return tally
