"""Every known type of notification: where its facts sit, and how to say it in a sentence."""

import logging

from notifications.catalogue import orders
from notifications.catalogue.kinds import Kind
from notifications.envelope import Envelope
from sellerhub.outside import as_key
from sellerhub.ui.words import shorten

logger = logging.getLogger(__name__)

KINDS: dict[str, Kind] = {kind.name: kind for kind in orders.KINDS}


def kind_of(name: str) -> Kind:
    """An unknown type gets a kind too, which looks in the usual places."""
    return KINDS.get(name) or Kind(name=name, label=name.replace("_", " ").capitalize())


def describe(envelope: Envelope) -> tuple[str, str]:
    """The subject and the summary. A fault in wording them never costs the message."""
    kind = kind_of(envelope.type)
    try:
        content = kind.content(envelope.payload)
        return as_key(kind.subject_of(content)), shorten(kind.summary_of(content), 400)
    except Exception:
        logger.exception("Describing %s %s failed", envelope.type, envelope.id)
        return "", f"{kind.label}."
