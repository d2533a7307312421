"""Processing directives: Amazon's filters on a subscription, as pure functions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from notifications.catalogue import kinds
from notifications.catalogue.fulfilment import CARRIER_TRACKING
from notifications.catalogue.kinds import Kind
from sellerhub.errors import Problem
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.ui.words import spaced

Directive = Mapping[str, Any]

CANCEL_REQUESTS = "BuyerRequestedChange"
CHANGE_TYPES = {
    CANCEL_REQUESTS: "buyers' requests",
    "OrderStatusChange": "status changes",
    "DeliveryTipChange": "delivery tips",
}
PERIODS = {5: "FiveMinutes", 10: "TenMinutes"}
LONGEST_EXPRESSION = 256


@dataclass(frozen=True, kw_only=True)
class Options:
    """A subscription's filters, as a person chooses them."""

    change_types: Sequence[str] = ()
    marketplace_ids: Sequence[str] = ()
    minutes: int = 0  # 0, 5 or 10
    tracking_key: str = "id"
    tracking_value: str = ""
    carrier_code: str = ""
    expression: str = ""


def build(kind: Kind, options: Options) -> Directive:
    """Build the directive for these filters. Raises Problem where Amazon would give a bare 400."""
    if unknown := set(options.change_types) - set(CHANGE_TYPES):
        raise Problem(
            f"There is no order change type {min(unknown)}: use {', '.join(CHANGE_TYPES)}."
        )
    if unknown := set(options.marketplace_ids) - MARKETPLACES.keys():
        raise Problem(
            f"There is no marketplace {min(unknown)}: use a country such as US, or an id."
        )
    if len(options.expression) > LONGEST_EXPRESSION:
        raise Problem(f"The filter expression is over {LONGEST_EXPRESSION} characters: shorten it.")
    given = {
        kinds.CHANGE_TYPES: sorted(set(options.change_types)),
        kinds.MARKETPLACE_IDS: sorted(set(options.marketplace_ids)),
        kinds.AGGREGATION: options.minutes and {"aggregationTimePeriod": PERIODS[options.minutes]},
        kinds.TRACKING: _tracking_identifier(options),
        kinds.EXPRESSION: options.expression,
    }
    chosen = {name: value for name, value in given.items() if value}
    if refused := sorted(chosen.keys() - set(kind.directives)):
        raise Problem(f"{kind.name} takes no {refused[0]}: leave it out.")
    if options.expression and len(chosen) > 1:
        raise Problem("Amazon takes a filter expression or the other filters, not both: clear one.")
    if kinds.TRACKING in kind.directives and not options.tracking_value:
        raise Problem(f"{kind.name} follows one shipment: give its tracking identifier.")
    if options.expression:
        return chosen
    # ORDER_CHANGE is refused without a filter, even one that lets everything through.
    if chosen or kinds.CHANGE_TYPES in kind.directives:
        return {"eventFilter": {"eventFilterType": kind.name, **chosen}}
    return {}


def _tracking_identifier(options: Options) -> dict[str, Any]:
    if options.carrier_code and options.tracking_key != CARRIER_TRACKING:
        raise Problem("A carrier code goes only with a carrier's tracking number: leave it out.")
    if not options.tracking_value:
        return {}
    if options.tracking_key != CARRIER_TRACKING:
        return {options.tracking_key: options.tracking_value}
    carrier = {"carrierCode": options.carrier_code} if options.carrier_code else {}
    return {CARRIER_TRACKING: {"trackingNumber": options.tracking_value, **carrier}}


def options_of(directive: Directive) -> Options:
    """Read the filters out of a directive: the reverse of `build`."""
    event_filter = directive.get("eventFilter") or {}
    period = (event_filter.get(kinds.AGGREGATION) or {}).get("aggregationTimePeriod")
    key, value = next(iter((event_filter.get(kinds.TRACKING) or {}).items()), ("id", ""))
    parcel = value if isinstance(value, dict) else {"trackingNumber": value}
    return Options(
        change_types=sorted(event_filter.get(kinds.CHANGE_TYPES) or ()),
        marketplace_ids=sorted(event_filter.get(kinds.MARKETPLACE_IDS) or ()),
        minutes=next((minutes for minutes, name in PERIODS.items() if name == period), 0),
        tracking_key=key,
        tracking_value=str(parcel.get("trackingNumber", "")),
        carrier_code=str(parcel.get("carrierCode", "")),
        expression=directive.get(kinds.EXPRESSION) or "",
    )


def risk_to_cancels(type_name: str, directive: Directive) -> str:
    """Explain how this filter could hide cancel requests or their outcome, or return ""."""
    options = options_of(directive)
    if type_name != "ORDER_CHANGE":
        return ""
    if options.change_types and CANCEL_REQUESTS not in options.change_types:
        return "This filter keeps buyers' cancel requests from arriving."
    if options.change_types and "OrderStatusChange" not in options.change_types:
        return (
            "This filter hides that an order was cancelled or shipped, so its alert stays longer."
        )
    if options.expression:
        return (
            "A filter expression can drop buyers' cancel requests, and SellerHub cannot check it."
        )
    return ""


def withholds_cancels(type_name: str, directive: Directive) -> bool:
    """Whether this filter is certain to keep cancel requests from arriving."""
    chosen = options_of(directive).change_types
    return type_name == "ORDER_CHANGE" and bool(chosen) and CANCEL_REQUESTS not in chosen


def in_words(directive: Directive) -> str:
    """Describe a directive's filters for people."""
    options = options_of(directive)
    countries = [
        MARKETPLACES[one].country if one in MARKETPLACES else one for one in options.marketplace_ids
    ]
    changes = [CHANGE_TYPES.get(name) or spaced(name) for name in options.change_types]
    parts = [
        changes and f"only {', '.join(changes)}",
        countries and f"only {', '.join(countries)}",
        options.minutes and f"gathered every {options.minutes} minutes",
        options.tracking_value and f"shipment {options.tracking_value}",
        options.carrier_code and f"carried by {options.carrier_code}",
        options.expression and f"where {options.expression}",
    ]
    return "; ".join(str(part) for part in parts if part) or "everything"
