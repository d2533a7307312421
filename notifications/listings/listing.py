"""One SKU's or ASIN's state in one marketplace: its problems, its offers and its history."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlencode

from notifications import catalogue
from notifications.catalogue.kinds import Section
from notifications.catalogue.offers import is_about_new_items
from notifications.conditions import listing_links
from notifications.conditions.condition_alerts import is_problem
from notifications.conditions.rules import FEATURED_OFFER, LISTING_KINDS
from notifications.listings import history, names
from notifications.listings.history import Entry
from notifications.models import Condition
from sellerhub.alerts.models import Alert
from sellerhub.bulk import Among
from sellerhub.spapi.regions import MARKETPLACES

MOST_NAMES = 10  # an ASIN can have any number of SKUs
# No later event ends these, so they stop being problems when they are dismissed.
ONE_OFF_KINDS = ("brand_content", "product_type")
ADVICE = {
    "not_buyable": "Check its stock, price and issues in Seller Central.",
    "listing_errors": "Seller Central shows each error and how to fix it.",
    "pricing_health": "Lower the price, with shipping, to the competitive price or below.",
    FEATURED_OFFER: "Compare your price and delivery with the other offers.",
    "brand_content": "Check that the detail page is still right.",
    "product_type": "Check that the listing has the attributes that its new type needs.",
}


@dataclass(frozen=True)
class Trouble:
    condition: Condition
    since: datetime | None
    alert: Alert | None  # None if it was dismissed, or its kind is switched off

    @property
    def advice(self) -> str:
        return ADVICE[self.condition.kind]


@dataclass(frozen=True, kw_only=True)
class Listing:
    skus: list[str]
    asins: list[str]
    marketplace: str
    marketplaces: list[str]  # all in which something is known of it
    conditions: list[Condition]
    entries: list[Entry]

    def troubles(self) -> list[Trouble]:
        """What is wrong now, worst first."""
        keys = [one.key for one in self.conditions]
        alerts = {one.subject: one for one in Alert.objects.open().filter(subject_key__in=keys)}
        found = []
        for condition in filter(is_problem, self.conditions):
            alert = alerts.get(condition.subject)
            if alert or not (condition.dismissed and condition.kind in ONE_OFF_KINDS):
                since = history.began(condition, self.entries, alert.opened_at if alert else None)
                found.append(Trouble(condition, since, alert))
        return sorted(found, key=lambda one: LISTING_KINDS.index(one.condition.kind))

    def states(self) -> list[tuple[str, Entry | None]]:
        """The latest word on each part of the listing, or None where Amazon has sent none."""
        found: list[tuple[str, Entry | None]] = []
        for label, type_name in (
            ("Status", "LISTINGS_ITEM_STATUS_CHANGE"),
            ("Issues", "LISTINGS_ITEM_ISSUES_CHANGE"),
        ):
            latest = [history.latest(self.entries, sku, type_name) for sku in self.skus]
            found += [(label, entry) for entry in latest if entry] or [(label, None)]
        return [*found, ("Featured Offer", self.offers())]

    def offers(self) -> Entry | None:
        """The latest change to the offers of new items or, if there is none, to any offers."""
        changes = [one for one in self.entries if one.type == "ANY_OFFER_CHANGED"]
        of_new = [one for one in changes if not one.content or is_about_new_items(one.content)]
        return next(iter(of_new or changes), None)

    def sections(self) -> list[Section]:
        """The tables of the latest offers, and of the prices behind a pricing problem."""
        pricing = {
            one.notification_id
            for one in self.conditions
            if one.kind == "pricing_health" and one.is_bad
        }
        shown = [self.offers(), *(one for one in self.entries if one.row.pk in pricing)]
        return [
            section
            for entry in shown
            if entry and entry.content and (make := catalogue.kind_of(entry.type).sections)
            for section in make(entry.content)
            if section.rows
        ]

    def seller_central_links(self) -> list[tuple[str, str]]:
        if not (marketplace := MARKETPLACES.get(self.marketplace)):
            return []
        links = []
        for sku in self.skus:
            named = sku if len(self.skus) > 1 else "the listing"
            asin = {"asin": self.asins[0]} if len(self.asins) == 1 else {}
            edit = {"sku": sku, **asin, "marketplaceID": marketplace.id}
            links += [
                (f"Open {named}", f"/skucentral?{urlencode({'mSku': sku})}"),
                (f"Edit {named}", f"/abis/listing/edit?{urlencode(edit)}"),
            ]
        links += [("Listing issues", "/fixyourproducts"), ("Pricing health", "/pricing/health")]
        return [(label, marketplace.seller_central + path) for label, path in links]


def load(account_id: int, name: str, marketplace: str) -> Listing:
    """Gather what is known of a SKU and its ASIN, or of an ASIN and its SKUs.

    Without a marketplace, the one with a problem is chosen, or else the one last heard of.
    """
    mentions = names.mentions(name)
    linked = names.linked(account_id, name, mentions)
    skus = sorted({one.sku for one in linked} - {""})[:MOST_NAMES]
    asins = sorted({one.asin for one in linked} - {""})[:MOST_NAMES]
    wanted = {name, *skus, *asins}
    mentions += [one for other in wanted - {name} for one in names.mentions(other)]
    own = {one for one in mentions if one.account_id == account_id and one.subject in wanted}
    keys = {
        f"{one} {place}".strip() for one in wanted for place in {"", marketplace, *MARKETPLACES}
    }
    conditions = [
        one
        for one in Condition.objects.filter(Among("key", keys)).order_by("pk")
        if one.account_id == account_id and one.kind in LISTING_KINDS
    ]
    entries = history.read(sorted(own, reverse=True), conditions)
    places = [
        *(_place(one) for one in conditions if is_problem(one)),
        *(one.marketplace for one in entries),
        *map(_place, conditions),
    ]
    marketplaces = list(dict.fromkeys(filter(None, places)))
    chosen = marketplace or next(iter(marketplaces), "")
    return Listing(
        skus=skus,
        asins=asins,
        marketplace=chosen,
        marketplaces=marketplaces,
        conditions=[one for one in conditions if _place(one) in (chosen, "")],
        entries=[one for one in entries if one.marketplace in (chosen, "")],
    )


def _place(condition: Condition) -> str:
    return listing_links.split(condition.key)[1]
