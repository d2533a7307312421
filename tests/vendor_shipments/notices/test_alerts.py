"""Alerts about shipments open with their cause, and close with it."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from sellerhub.alerts.models import Alert
from tests.support.commands import run
from tests.support.notices import UNITS, submit
from tests.support.purchase_orders import send, sweep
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


def test_goods_that_have_left_need_a_notice_and_then_its_correction(draft, staff):
    an_hour_ago = timezone.now() - timedelta(hours=1)
    assert alerts() == {}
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
