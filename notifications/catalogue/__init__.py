"""Every known notification type: how it is delivered, where its fields are, and its summary."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from notifications.catalogue import account, analytics, fulfilment, listings, offers, orders
from notifications.catalogue.kinds import Kind, Section, identifiers
from notifications.envelope import Envelope
from sellerhub.errors import Problem
from sellerhub.text import as_key
from sellerhub.ui.words import shorten

logger = logging.getLogger(__name__)

FAMILIES = {
    "Orders": orders.KINDS,
    "Account and money": account.KINDS,
    "Prices": offers.KINDS,
    "Listings": listings.KINDS,
    "Fulfilment": fulfilment.KINDS,
    "Reports and figures": analytics.KINDS,
}
KINDS: dict[str, Kind] = {kind.name: kind for family in FAMILIES.values() for kind in family}
_BY_ANY_NAME = {name: kind for kind in KINDS.values() for name in (kind.name, *kind.aliases)}


@dataclass(frozen=True)
class Description:
    """What the Inbox shows of a notification, and the ids that its search finds it by."""

    subject: str
    summary: str
    keywords: str = ""


def kind_of(name: str) -> Kind:
    """Return the catalogue's entry for a type, or a generic entry if the type is unknown."""
    return _BY_ANY_NAME.get(name) or Kind(name=name, label=name.replace("_", " ").capitalize())


def offered_to(account_kind: str) -> list[Kind]:
    return [kind for kind in KINDS.values() if account_kind in kind.who]


def by_family(kinds: Iterable[Kind]) -> Iterator[tuple[str, list[Kind]]]:
    """Group these types under their family's heading, in the catalogue's order."""
    names = {kind.name for kind in kinds}
    for title, family in FAMILIES.items():
        if members := [kind for kind in family if kind.name in names]:
            yield title, members


def subscribable(name: str, account_kind: str) -> Kind:
    """Return the named type, or raise Problem if this kind of account cannot subscribe to it."""
    kind = KINDS.get(name.strip().upper())
    if kind is None:
        offered = [one.name for one in offered_to(account_kind)]
        near = difflib.get_close_matches(name.strip().upper(), offered, cutoff=0.7) or offered
        raise Problem(f"There is no notification type {name!r}: use one of {', '.join(near)}.")
    if kind.replaced_by:
        raise Problem(f"Amazon has removed {kind.name}: subscribe to {kind.replaced_by} instead.")
    if not kind.who:
        raise Problem(f"{kind.name} needs no subscription: name the queue in the app's settings.")
    if account_kind not in kind.who:
        raise Problem(f"Amazon offers {kind.name} to sellers only: leave it out.")
    return kind


def describe(envelope: Envelope) -> Description:
    """Work out a notification's subject, summary and keywords.

    It never raises, because a bug in a summary must not stop the message from being stored.
    """
    kind = kind_of(envelope.type)
    try:
        content = kind.content(envelope.payload)
        subject = as_key(kind.subject_of(content))
        others = " ".join(sorted(identifiers(content) - {subject}))
        return Description(subject, shorten(kind.summary_of(content), 400), others)
    except Exception:
        logger.exception("Describing %s %s failed", envelope.type, envelope.id)
        return Description("", f"{kind.label}.")


def sections(envelope: Envelope) -> list[Section]:
    """Return the tables and lists for a notification's page, leaving out empty ones."""
    kind = kind_of(envelope.type)
    found = kind.sections(kind.content(envelope.payload)) if kind.sections else []
    return [section for section in found if section.rows]
