"""Alerts about shipments open with their cause, and close with it."""

from datetime import time, timedelta

from django.db.models import F
from django.urls import reverse
from django.utils import timezone

from sellerhub.alerts.models import Alert
from tests.support import shipments
from tests.support.commands import run
from tests.support.notices import UNITS, submit
from tests.support.purchase_orders import NUMBER, send, stored, sweep
from tests.support.shipments import carton, pack
from vendor_orders.models import PurchaseOrder
from vendor_shipments.models import Shipment


def alerts():
    run("sync", "shipment-alerts")
    return dict(Alert.objects.open().filter(subject_kind="shipment").values_list("kind", "text"))


def test_a_collect_shipment_needs_routing_as_its_window_nears(draft):
    PurchaseOrder.objects.update(window_kind="ship", window_end=timezone.now() + timedelta(days=9))
    assert alerts() == {}
    PurchaseOrder.objects.update(window_end=timezone.now() + timedelta(days=2))
    assert "S1 needs a routing request" in alerts()["shipment_routing"]
    Shipment.objects.update(arn="ARN1")
    assert alerts() == {}


def test_a_collect_po_that_is_not_planned_needs_routing_too(placed):
    shipment = pack(stored(), [carton(stored(), {1: 10})], arn="ARN1")
    PurchaseOrder.objects.update(window_kind="ship", window_end=timezone.now() + timedelta(days=2))
    routing = Alert.objects.open().filter(kind="shipment_routing")
    alerts()
    assert f"Plan the shipments of Collect PO {NUMBER}" in routing.get().text
    pack(stored(), [carton(stored(), {2: 36})], arn=shipment.arn)
    alerts()
    assert not routing.exists()


def test_goods_that_have_left_need_a_notice_and_then_its_correction(draft, staff):
    an_hour_ago = timezone.now() - timedelta(hours=1)
    assert alerts() == {}
    details = f"{reverse('shipment-details')}?shipment={draft.pk}"
    shipments.submit(staff, details, **{f"{draft.pk}-shipped_at": timezone.localdate()})
    assert Shipment.objects.get().shipped_at.time() == time(12)  # a day, and no time of departure
    Shipment.objects.update(shipped_at=an_hour_ago)
    assert "Amazon has no notice of it" in alerts()["shipment_no_notice"]
    submit(staff, draft)
    send()
    assert alerts() == {}
    Shipment.objects.update(revision=F("revision") + 1, updated_at=an_hour_ago)
    assert "Send the correction" in alerts()["shipment_no_notice"]


def test_amazon_cuts_a_line_that_is_packed(placed, draft):
    placed.change(1, amount=4)
    sweep()
    assert f"{UNITS}: 10 packed, 4 due" in alerts()["shipment_cut"]
    Shipment.objects.update(departed_at=timezone.now())
    assert alerts() == {}
