"""Which facts an entity's page shows."""

from decimal import Decimal

from kibo.models import Entity
from kibo.payloads.facts import Kind
from sellerhub.lenient_json import parse_time
from sellerhub.ui import tags


def amount(entity: Entity) -> str:
    state = entity.state
    currency = state.currency or (entity.order.state.currency if entity.order else "")
    return tags.money(Decimal(state.amount) if state.amount else None, currency)


def tiles(entity: Entity) -> list[tuple[str, str]]:
    state = entity.state
    by_kind: dict[str, list[tuple[str, str]]] = {
        Kind.ORDER: [
            ("Total", amount(entity)),
            ("Payment", tags.spaced(state.payment_status)),
            ("Fulfilment", tags.spaced(state.fulfillment_status)),
            ("Channel", state.channel),
            ("External id", state.external_id),
            ("Submitted", tags.moment(parse_time(state.submitted_at))),
        ],
        Kind.SHIPMENT: [("Location", state.location), ("Workflow step", tags.spaced(state.step))],
        Kind.RETURN: [("Type", state.return_type), ("Refund", amount(entity))],
        Kind.PRODUCT: [("Price", amount(entity)), ("UPC", state.upc), ("Stock", state.stock)],
    }
    return [(label, value or tags.UNKNOWN) for label, value in by_kind[entity.kind]]
