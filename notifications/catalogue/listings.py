"""Notifications about listings and Amazon's catalogue. All are delivered by EventBridge."""

import functools

from notifications.catalogue.kinds import EVENTBRIDGE, EVERYONE, Kind, Section
from notifications.catalogue.phrases import labelled, listed, sentence, where, word
from sellerhub.lenient_json import Node

_Listing = functools.partial(Kind, transport=EVENTBRIDGE, role="Product Listing")
SKU = ("Sku", "Asin")


def flags(node: Node) -> set[str]:
    return {one.text().upper() for one in node}


def _listing(content: Node) -> str:
    return f"Listing {(content['Sku'] or content['Asin']).key()}{where(content)}"


def _status(content: Node) -> str:
    states = flags(content["Status"])
    if not content["Status"]:
        return f"{_listing(content)} changed its status."
    if "DELETED" in states:
        return f"{_listing(content)} was deleted."
    buyable = "buyable" if "BUYABLE" in states else "not buyable"
    found = "shows" if "DISCOVERABLE" in states else "does not show"
    return f"{_listing(content)} is {buyable}, and {found} in search."


def _severities(content: Node) -> list[str]:
    found = flags(content["Severities"])
    return [
        words for name, words in (("ERROR", "errors"), ("WARNING", "warnings")) if name in found
    ]


def _issues(content: Node) -> str:
    if flags(content["Severities"]) == {"NONE"}:
        return f"{_listing(content)} has no issues now."
    start = f"{_listing(content)} has {listed(_severities(content)) or 'a change in its issues'}"
    return sentence(start, *(word(action) for action in content["EnforcementActions"]))


def _issue_list(content: Node) -> list[Section]:
    rows = [[f"It has {words}."] for words in _severities(content)]
    rows += [[f"Amazon has acted: {word(action)}."] for action in content["EnforcementActions"]]
    return [Section("Issues", rows)]


def _quantity(content: Node) -> str:
    quantity = content["Quantity"].integer()
    change = "changed" if quantity is None else f"is now {quantity:,}"
    return f"The quantity that you offer of {content['Sku'].key()} {change}."


def _brand_content(content: Node) -> str:
    brand = f" ({content['BrandName'].key()})" if content["BrandName"].key() else ""
    start = f"The detail page of {content['Asin'].key()}{brand}{where(content)} changed"
    return sentence(start, listed(word(name) for name in content["AttributesChanged"]))


def _product_type(content: Node) -> str:
    before = labelled(" from", word(content["PreviousProductType"]))
    after = labelled(" to", word(content["CurrentProductType"]))
    return f"The product type of {content['Asin'].key()}{where(content)} changed{before}{after}."


def _definitions(content: Node) -> str:
    new = listed(word(name) for name in content["NewProductTypes"])
    return sentence(f"Product type definitions changed{where(content)}", labelled("new are", new))


KINDS = [
    _Listing(
        name="LISTINGS_ITEM_STATUS_CHANGE",
        aliases=("LISTINGS_ITEM_STATUS_CHANGED",),  # as its own schema spells it
        label="Listing status",
        subject=SKU,
        summary=_status,
    ),
    _Listing(
        name="LISTINGS_ITEM_ISSUES_CHANGE",
        label="Listing issues",
        who=EVERYONE,
        versions=("2023-12-13",),
        subject=SKU,
        summary=_issues,
        sections=_issue_list,
    ),
    _Listing(
        name="LISTINGS_ITEM_MFN_QUANTITY_CHANGE",
        label="Listing quantity",
        subject=("Sku",),
        summary=_quantity,
    ),
    _Listing(
        name="BRANDED_ITEM_CONTENT_CHANGE",
        label="Brand content changed",
        subject=("Asin",),
        summary=_brand_content,
        sections=lambda content: [
            Section("What changed", [[word(name)] for name in content["AttributesChanged"]])
        ],
    ),
    _Listing(
        name="ITEM_PRODUCT_TYPE_CHANGE",
        label="Product type changed",
        subject=("Asin",),
        summary=_product_type,
    ),
    _Listing(
        name="PRODUCT_TYPE_DEFINITIONS_CHANGE",
        label="Product type definitions",
        who=EVERYONE,
        subject=("ProductTypeVersion",),
        summary=_definitions,
    ),
]
