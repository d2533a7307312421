"""The pages that the `pages` benchmark times. They are the same, in the same order, at any size."""

from datetime import timedelta
from typing import NamedTuple

from django.contrib import admin
from django.urls import reverse

from benchmarks.histories import RARE_ASIN, RARE_SKU
from notifications.models import Notification
from seller_orders.models import Order
from sellerhub.accounts.models import Account
from sellerhub.webhooks.models import Delivery
from vendor_invoices.models import Deduction, Invoice, Payment
from vendor_orders import queries
from vendor_orders.models import Product, PurchaseOrder
from vendor_shipments.models import Shipment

ABSENT = "absent-7"
HEAVY, REVIEW = 300, 1000  # ms: for a page that sums up many rows, and one that checks them all


class Page(NamedTuple):
    label: str
    url: str
    target_ms: int = 150


def _views(label: str, path: str, views: dict[str, str], target_ms: int = 150) -> list[Page]:
    """A list as it opens, and with each of these query strings."""
    others = (
        Page(f"{label}, {name}", f"{path}?{query}", target_ms) for name, query in views.items()
    )
    return [Page(label, path, target_ms), *others]


def _searches(**texts: str) -> dict[str, str]:
    texts |= {"nothing that exists": ABSENT}
    return {f"for {what.replace('_', ' ')}": f"q={text}" for what, text in texts.items()}


def shared() -> list[Page]:
    return [
        Page("Today", "/"),
        Page("The live counts of every page", "/live/"),
        *_views("Performance", "/performance/", {"4 weeks": "weeks=4"}, HEAVY),
        *_views("Alerts", "/alerts/", {"closed": "show=closed"}),
        *_views("Search", "/search/", _searches(a_SKU=RARE_SKU.lower(), an_ASIN=RARE_ASIN))[1:],
        Page("Settings", "/settings/"),
    ]


def of_seller(account: Account) -> list[Page]:
    """The seller's pages. Those of one record show the account's oldest."""
    order = Order.objects.filter(account=account).earliest("pk")
    told = Notification.objects.filter(account=account).earliest("pk")
    days = f"since={told.received_at:%F}&until={told.received_at + timedelta(days=1):%F}"
    searches = _searches(an_order_id=order.order_id, a_SKU=RARE_SKU.lower(), an_ASIN=RARE_ASIN)
    inbox = {
        "page 20": "page=20",
        "by time": "sort=-event_time",
        "a common type": "type=ANY_OFFER_CHANGED",
        "an absent type": "type=PRICING_HEALTH",
        "an account": f"account={account.name}",
        "the failed": "state=failed",
        "old days": days,
        "for a notification id": f"q={told.notification_id}",
    }
    orders = {
        "by ship-by time": "sort=ship_by",
        "by id": "sort=-order_id",
        "the unshipped": "status=unshipped",
        "an account": f"account={account.name}",
        "those due": "ship=due",
        "the late": "ship=late",
        "shipped late": "ship=shipped_late",
        "cancelled without a request": "ship=seller_cancelled",
    }
    return [
        *_views("Inbox", "/inbox/", inbox | searches),
        *_views("Orders", "/orders/", orders | searches),
        *_views("Cancels", "/cancels/", {"all": "outcome=all"}),
        Page("Search, for an order id", f"/search/?q={order.order_id}"),
        Page("A notification", told.get_absolute_url()),
        Page("An order", order.get_absolute_url()),
        Page("A listing", f"/listing/?account={account.pk}&id={RARE_SKU}"),
        Page("Scan", "/scan/"),
        Page("Do-not-ship list", "/cancels/do-not-ship/"),
    ]


def of_vendor(account: Account) -> list[Page]:
    """The vendor's pages. Those of one record show the account's oldest."""
    order = PurchaseOrder.objects.filter(account=account).earliest("pk")
    product, by_po = Product.objects.get(sku="SKU-7"), _searches(a_PO=order.number)
    orders = {stage: f"stage={stage}" for stage in queries.STAGES} | {
        "largest first": "sort=-ordered_eaches",
        "for an ASIN": f"q={RARE_ASIN}",
        "for part of a number": "q=ON0012",
    }
    shipments = {"drafts": "stage=draft", "needing a look": "stage=trouble"}
    invoices = {
        "refused": "stage=trouble",
        "overdue": "payment=overdue",
        "by date": "sort=issued_on",
    }
    deductions = {"oldest first": "sort=-age", "to dispute": "stage=to_dispute", "all": "stage=all"}
    records = {
        label: model.objects.filter(account=account).earliest("pk").get_absolute_url()
        for label, model in (
            ("A shipment", Shipment),
            ("An invoice", Invoice),
            ("A payment", Payment),
        )
    }
    claim = Deduction.objects.filter(account=account, line=None).earliest("pk")
    return [
        Page("Workbench", "/workbench/", HEAVY),
        Page("Review and send", "/workbench/review/", REVIEW),
        Page("Amendments", "/workbench/amendments/", HEAVY),
        Page("Progress", "/workbench/progress/"),
        *_views("Purchase orders", "/purchase-orders/", orders),
        Page("A PO", order.get_absolute_url()),
        *_views("Pick lists", "/purchase-orders/pick-list/", {"one ship-to's": "ship_to=FC7"}),
        Page("Products", "/products/"),
        Page("A product", product.get_absolute_url()),
        Page("Import stock", "/products/stock/"),
        Page("Shipments to plan", "/shipments/", REVIEW),
        *_views("All shipments", "/shipments/all/", shipments | by_po),
        *_views("Invoices", "/invoices/", invoices | by_po),
        Page("Review invoices", "/invoices/review/", REVIEW),
        Page("Payments", "/invoices/payments/"),
        *_views("Paid by invoice", "/invoices/receivables/", by_po),
        *_views("Deductions", "/deductions/", deductions | by_po, HEAVY),
        *(Page(label, url) for label, url in records.items()),
        Page("A claim", claim.get_absolute_url(), HEAVY),
    ]


def of_administrator(seller: Account) -> list[Page]:
    order = Order.objects.filter(account=seller).earliest("pk")
    old, waiting = PurchaseOrder.objects.earliest("pk"), PurchaseOrder.objects.latest("pk")
    deliveries, vendor = reverse("deliveries"), "/admin/vendor_orders/"
    product = Product.objects.get(sku="SKU-7")
    return [
        # The small vendor has no PO to acknowledge, and so neither of these two pages.
        Page("Workbench, a product's lines", f"/workbench/lines/?row=p{product.pk}", HEAVY),
        Page("A PO's form", f"{waiting.get_absolute_url()}answer/"),
        *_views("Kibo", "/kibo/", {"for a number": "q=10"}),
        *_views("Audit log", "/audit/", _searches(an_order_id=order.order_id)),
        Page("Connections", "/connections/"),
        Page("An account", f"/connections/accounts/{seller.pk}/"),
        Page("ShipStation", f"/connections/shipstation/{seller.pk}/"),
        Page("API tokens", "/api-tokens/"),
        Page("Webhooks", "/connections/webhooks/"),
        *_views(
            "Deliveries", deliveries, {"waiting": "state=waiting"} | _searches(a_PO=old.number)
        ),
        Page("A delivery", f"{deliveries}{Delivery.objects.earliest('pk').pk}/"),
        Page("Vendor codes", "/vendor-codes/"),
        Page("People", "/people/"),
        Page("Admin, a PO", f"{vendor}purchaseorder/{old.pk}/change/"),
        Page("Admin, POs, for a number", f"{vendor}purchaseorder/?q={old}"),
        Page("Admin, PO lines, for an ASIN", f"{vendor}line/?q={RARE_ASIN}"),
        Page("Admin, answers, for a PO", f"{vendor}answer/?q={old}"),
        *_admin_lists(),
    ]


def _admin_lists() -> list[Page]:
    pages = []
    for model in admin.site._registry:
        app, name = model._meta.app_label, model._meta.model_name
        if model._default_manager.exists():
            url = reverse(f"admin:{app}_{name}_changelist")
            pages += _views(f"Admin, {app}.{name}", url, {"searched": f"q={ABSENT}"})
    return pages
