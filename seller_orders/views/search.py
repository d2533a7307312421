"""The orders that the search box finds: by id, SKU, ASIN, alias or tracking number."""

from notifications.listings.names import Name
from seller_orders import codes
from seller_orders.models import Alias, Order, OrderItem, Package
from seller_orders.models.orders import item_matching
from sellerhub.dashboard.registry import Hit
from sellerhub.ui.filters import clean_identifier

LATEST_ITEMS = 200


def search(text: str, most: int) -> list[Hit]:
    interpretations = codes.interpretations(codes.normalize(text))
    named = {
        *interpretations,
        *Alias.objects.filter(code__in=interpretations).values_list("order_id", flat=True),
        *Package.objects.filter(tracking__in=interpretations).values_list(
            "order__order_id", flat=True
        ),
    }
    matches = Order.objects.filter(order_id__in=named)
    matches = matches if matches.exists() else Order.objects.search(text)
    return [
        Hit(
            "Order",
            found.order_id,
            f"{_status_label(found)} · {found.account}",
            found.get_absolute_url(),
            exact=found.order_id in named
            or found.order_id.lower() == clean_identifier(text).lower(),
        )
        for found in matches.select_related("account", "case").order_by("-pk")[:most]
    ]


def skus_and_asins(text: str) -> set[Name]:
    """Return the SKU and ASIN of the latest order items that have this text as either."""
    items = OrderItem.objects.filter(item_matching(text)).order_by("-pk")
    return {Name(*row) for row in items.values_list("order__account", "sku", "asin")[:LATEST_ITEMS]}


def _status_label(found: Order) -> str:
    case = getattr(found, "case", None)
    return "Do not ship" if case and case.is_open else found.status_text
