"""Importing POs from a saved getPurchaseOrders reply."""

import json
from collections.abc import Iterator
from decimal import Decimal

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, paging
from vendor_orders.sync import store

_EXPECTED = "give a getPurchaseOrders reply, saved as JSON"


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


def take_in(account: Account, text: str, *, name: str) -> store.Outcomes:
    """Store every PO in the text. Raises a Problem, and stores nothing, if it is no reply."""
    if account.kind != Account.Kind.VENDOR:
        raise Problem(f"{account} is a seller account, and only vendors get POs: name a vendor.")
    if not text.strip():
        raise Problem(f"{name} is empty: {_EXPECTED}.")
    nodes = [node for document in _documents(text, name) for node in _orders(document, name)]
    tally = store.Outcomes()
    for start in range(0, len(nodes), paging.PAGE_SIZE):
        tally.add(store.store_page(account, nodes[start : start + paging.PAGE_SIZE], read_at=None))
    return tally
