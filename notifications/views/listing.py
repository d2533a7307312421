"""The Listing page, and the listings that the search box finds."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from notifications.conditions import listing_links
from notifications.listings import history, names
from notifications.listings.listing import Listing, load
from sellerhub.accounts.models import Account
from sellerhub.alerts import snoozing
from sellerhub.dashboard.registry import Hit
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.staff.models import AuditEntry
from sellerhub.staff.timeline import Event
from sellerhub.text import as_key
from sellerhub.ui.actions import whole_number
from sellerhub.ui.filters import spellings

MOST_EVENTS = 50


@require_safe
def listing_page(request: HttpRequest) -> HttpResponse:
    account = get_object_or_404(Account, pk=whole_number(request.GET.get("account", "")))
    if not (name := as_key(request.GET.get("id", ""))):
        raise Http404
    listing = load(account.pk, name, as_key(request.GET.get("in", "")))
    events = _events(listing)
    context = {
        "account": account,
        "name": name,
        "listing": listing,
        "country": _country(listing.marketplace),
        "tabs": sorted(
            (_country(one), listing_links.url(account.pk, name, one))
            for one in listing.marketplaces
        ),
        "troubles": listing.troubles(),
        "lengths": snoozing.LENGTHS,
        "events": events[:MOST_EVENTS],
        "has_more_events": len(events) > MOST_EVENTS,
    }
    return render(request, "notifications/listing.html", context)


def _country(marketplace: str) -> str:
    return MARKETPLACES[marketplace].country if marketplace in MARKETPLACES else marketplace


def _events(listing: Listing) -> list[Event]:
    """Amazon's notifications and people's snoozes, newest first."""
    events = [
        Event(at=one.at, who="Amazon", text=one.row.summary, link=one.row.get_absolute_url())
        for one in history.without_repeats(listing.entries)
    ]
    subjects = {one.subject for one in listing.conditions}
    actions = AuditEntry.objects.filter(subject_key__in=[one.key for one in subjects])
    events += [
        Event(at=one.at, who=one.who, text=one.text)
        for one in actions.select_related("user")
        if one.subject in subjects
    ]
    return sorted(events, key=lambda event: event.at, reverse=True)


def search(text: str, most: int) -> list[Hit]:
    """Find listings by their whole SKU or ASIN. None is `exact`, since orders have them too."""
    found = {
        (mention.account_id, name)
        for spelling in spellings(text)
        for mention in names.mentions(spelling)
        for name in (mention.name.sku, mention.name.asin)
        if name.upper() == spelling.upper()
    }
    found |= _known_only_by_asin(text, {account_id for account_id, _ in found})
    accounts = Account.objects.in_bulk({account_id for account_id, _ in found})
    return [
        Hit("Listing", name, str(accounts[pk]), listing_links.url(pk, name), exact=False)
        for pk, name in sorted(found)[:most]
    ]


def _known_only_by_asin(text: str, skipped_accounts: set[int]) -> set[tuple[int, str]]:
    """Find a SKU whose notifications, like those about prices, name only its ASIN."""
    return {
        (name.account_id, name.sku)
        for find in names.SOURCES
        for name in find(text)
        if name.account_id not in skipped_accounts
        and name.asin
        and name.sku.upper() in {one.upper() for one in spellings(text)}
        and any(one.account_id == name.account_id for one in names.mentions(name.asin))
    }
