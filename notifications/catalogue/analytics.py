"""Notifications about feeds, reports and queries that finished, and hourly figures."""

import functools
from collections.abc import Callable

from notifications.catalogue.kinds import EVERYONE, EXPRESSION, Kind, Section, at
from notifications.catalogue.phrases import labelled, listed, money, sentence, word
from sellerhub.lenient_json import Node
from sellerhub.ui.words import count

_ENDINGS = {"done": "is done", "cancelled": "was cancelled", "fatal": "failed"}


def _finished_summary(noun: str) -> Callable[[Node], str]:
    def summary(content: Node) -> str:
        status = word(content["processingStatus"])
        type_name = content[f"{noun}Type"].key()
        in_brackets = f" ({type_name})" if type_name else ""
        name = f"{noun.capitalize()} {content[f'{noun}Id'].key()}{in_brackets}"
        return f"{name} {_ENDINGS.get(status) or labelled('is', status) or 'finished'}."

    return summary


def _total(content: Node, key: str) -> int | None:
    figures = [one[key].integer() for one in content]
    return None if None in figures else sum(filter(None, figures))


def _products(content: Node) -> str:
    return listed(dict.fromkeys(one["asin"].key() for one in content))


def _traffic(content: Node) -> str:
    views = _total(content, "glanceViews")
    figure = "" if views is None else count(views, "page view")
    return sentence(f"Hourly traffic for {_products(content)}", figure)


def _sales(content: Node) -> str:
    units = _total(content, "orderedUnits")
    figure = "" if units is None else f"{count(units, 'unit')} ordered"
    return sentence(f"Hourly sales for {_products(content)}", figure)


def _stock(content: Node) -> str:
    is_single = len(list(content)) == 1
    units = at(content, "highlyAvailableInventory").text() if is_single else ""
    return sentence(f"Hourly stock figures for {_products(content)}", labelled("available", units))


def _hourly_table(key: str, heading: str) -> Callable[[Node], list[Section]]:
    def sections(content: Node) -> list[Section]:
        rows = [[one["asin"].key(), one["startTime"].text(), one[key].text()] for one in content]
        if key != "orderedUnits":
            return [Section("By product", rows, ("ASIN", "Hour from", heading))]
        for row, one in zip(rows, content, strict=True):
            row.append(money(one["orderedRevenue"].decimal(), one["currencyCode"].key()))
        return [Section("By product", rows, ("ASIN", "Hour from", heading, "Revenue"))]

    return sections


# These types' schemas give a date as the version, yet Amazon's samples subscribe with 1.0.
_SAMPLE_AND_SCHEMA_VERSIONS = ("1.0", "2020-09-04")
_Hourly = functools.partial(
    Kind,
    who=EVERYONE,
    role="Brand Analytics",
    versions=_SAMPLE_AND_SCHEMA_VERSIONS,
    directives=(EXPRESSION,),
    subject=("asin",),
)

KINDS = [
    Kind(
        name="FEED_PROCESSING_FINISHED",
        label="Feed finished",
        who=EVERYONE,
        role="any that may send feeds",
        versions=_SAMPLE_AND_SCHEMA_VERSIONS,
        recommended="Cancellations are confirmed sooner",
        wrapper="feedProcessingFinishedNotification",
        subject=("feedId",),
        summary=_finished_summary("feed"),
    ),
    Kind(
        name="REPORT_PROCESSING_FINISHED",
        label="Report finished",
        who=EVERYONE,
        role="any that may ask for reports",
        versions=_SAMPLE_AND_SCHEMA_VERSIONS,
        directives=(EXPRESSION,),
        wrapper="reportProcessingFinishedNotification",
        subject=("reportId",),
        summary=_finished_summary("report"),
    ),
    Kind(
        name="DATA_KIOSK_QUERY_PROCESSING_FINISHED",
        label="Data Kiosk query finished",
        who=EVERYONE,
        versions=("1.0", "2023-11-15"),
        subject=("queryId",),
        summary=_finished_summary("query"),
    ),
    _Hourly(
        name="DETAIL_PAGE_TRAFFIC_EVENT",
        label="Hourly traffic",
        high_volume=True,
        wrapper="detailPageTrafficEvents",
        summary=_traffic,
        sections=_hourly_table("glanceViews", "Page views"),
    ),
    _Hourly(
        name="ITEM_INVENTORY_EVENT_CHANGE",
        label="Hourly stock",
        high_volume=True,
        wrapper="itemInventoryEventChanges",
        summary=_stock,
        sections=_hourly_table("highlyAvailableInventory", "Available"),
    ),
    _Hourly(
        name="ITEM_SALES_EVENT_CHANGE",
        label="Hourly sales",
        high_volume=True,
        wrapper="itemSalesEventChanges",
        summary=_sales,
        sections=_hourly_table("orderedUnits", "Units"),
    ),
]
