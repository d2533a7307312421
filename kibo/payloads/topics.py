"""What each topic says has changed, as facts and as a sentence."""

from dataclasses import asdict, dataclass

from kibo.payloads.envelope import Envelope
from kibo.payloads.facts import IN_CATALOGUE, Facts, Kind
from sellerhub.ui.words import shorten

STATUS_CHANGED = "shipment.statuschanged"
STEP_CHANGED = "shipment.workflowstatechanged"
RETURN_OPENED = "return.opened"

_KINDS = {kind.value: kind for kind in Kind} | {"productinventory": Kind.PRODUCT}
_NOUNS = {"productinventory": "Product", "customeraccount": "Customer account"}
# Verbs that follow "was" as they are, whatever the noun.
_PARTICIPLES = {
    *("abandoned", "adjusted", "authorized", "cancelled", "closed", "created", "deleted"),
    *("disabled", "enabled", "fulfilled", "imported", "installed", "opened", "refunded"),
    *("rejected", "saved", "uninstalled", "updated", "upgraded"),
}
# The other verbs, with their wording in a label and in a sentence.
_VERBS = {
    "addresschanged": ("address changed", "had its address changed"),
    "coderenamed": ("code renamed", "had its code renamed"),
    "errored": ("error", "ran into an error"),
    "instock": ("in stock", "is in stock"),
    "itemadjusted": ("item adjusted", "had {items} adjusted"),
    "itemscanceled": ("items cancelled", "had {items} cancelled"),
    "itemsdeclined": ("items declined", "had {items} declined"),
    "itemsrejected": ("items rejected", "had {items} rejected"),
    "outofstock": ("out of stock", "is out of stock"),
    "pendingreview": ("pending review", "awaits review"),
    "statuschanged": ("status changed", "changed its status"),
    "subscriptioncreated": ("subscription created", "started a subscription"),
    "transactionerror": ("transaction error", "had a transaction fail"),
    "workflowstatechanged": ("workflow step", "moved to another workflow step"),
}
# The facts that a topic implies, without the event stating them.
_IMPLIED = {
    "order.opened": Facts(status="Opened"),
    "order.pendingreview": Facts(status="PendingReview"),
    "order.errored": Facts(status="Errored"),
    "order.fulfilled": Facts(fulfillment_status="Fulfilled"),
    "order.abandoned": Facts(status="Abandoned"),
    "order.cancelled": Facts(status="Cancelled"),
    "order.closed": Facts(status="Closed"),
    RETURN_OPENED: Facts(status="Opened"),
    "return.authorized": Facts(status="Authorized"),
    "return.rejected": Facts(status="Rejected"),
    "return.cancelled": Facts(status="Cancelled"),
    "return.closed": Facts(status="Closed"),
    "product.created": Facts(status=IN_CATALOGUE),
    "product.deleted": Facts(status="Deleted"),
    "productinventory.instock": Facts(stock="In stock"),
    "productinventory.outofstock": Facts(stock="Out of stock"),
}


@dataclass(frozen=True, kw_only=True)
class Change:
    """What one event says has changed. Empty fields were not in the event."""

    topic: str
    order_key: str = ""
    old_status: str = ""
    new_status: str = ""
    old_step: str = ""
    new_step: str = ""
    location: str = ""
    line: str = ""

    @classmethod
    def of(cls, envelope: Envelope) -> "Change":
        return cls(
            topic=envelope.topic,
            order_key=envelope.get("orderId"),
            old_status=envelope.get("oldStatus"),
            new_status=envelope.get("newStatus"),
            old_step=envelope.get("oldState"),
            new_step=envelope.get("newState"),
            location=envelope.get("fulfillmentLocationCode", "locationCode"),
            line=envelope.get("lineId"),
        )

    def known(self) -> dict[str, str]:
        return {name: value for name, value in asdict(self).items() if value}

    @property
    def facts(self) -> Facts:
        stated = Facts(
            status=self.new_status,
            step=self.new_step,
            location=self.location,
            order_key=self.order_key if kind_of(self.topic) != Kind.ORDER else "",
        )
        return Facts(**_IMPLIED.get(self.topic, Facts()).known() | stated.known())


def kind_of(topic: str) -> Kind | None:
    """The kind of entity that the topic is about, if it is one that SellerHub follows."""
    return _KINDS.get(topic.partition(".")[0])


def _noun(topic: str) -> str:
    noun = topic.partition(".")[0]
    return _NOUNS.get(noun) or noun.capitalize()


def label(topic: str) -> str:
    verb = topic.partition(".")[2]
    words = _VERBS[verb][0] if verb in _VERBS else verb
    return f"Kibo {_noun(topic).lower()} {words}".strip() if topic else ""


def title(noun: str, name: str, order: str = "") -> str:
    return f"{noun} {name}".strip() + (f" of order {order}" if order else "")


def sentence(about: str, change: Change) -> str:
    """Describe a change in a sentence. `about` is the entity's title."""
    verb = change.topic.partition(".")[2]
    if change.topic == STATUS_CHANGED and change.new_status:
        ending = f": {change.old_status} to " if change.old_status else ": now "
        ending += change.new_status
    elif change.topic == STEP_CHANGED and change.new_step:
        ending = f": workflow step {change.old_step} to " if change.old_step else ": workflow step "
        ending += change.new_step
    elif verb in _VERBS:
        some = "an item" if verb == "itemadjusted" else "items"
        ending = " " + _VERBS[verb][1].format(items=f"line {change.line}" if change.line else some)
    elif verb in _PARTICIPLES:
        ending = f" was {verb}"
    else:
        ending = f": Kibo reports {change.topic}"
    return shorten(about + ending + (f" at {change.location}" if change.location else ""), 400)


def first_sentence(envelope: Envelope) -> str:
    """Describe an event from its own content, before a read has given the entity's number."""
    change = Change.of(envelope)
    about = title(_noun(envelope.topic), envelope.entity_id, change.facts.order_key)
    return ("Test event: " if envelope.is_test else "") + sentence(about, change)
