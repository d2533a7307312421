"""POs at the simulated Amazon, and acknowledging them as a person does."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.models import User
from simulator import purchase_orders as simulated
from tests.support.accounts import VENDOR_ID
from tests.support.commands import run
from tests.support.pages import fields_of
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.line_values import LineAnswer
from vendor_orders.models import PurchaseOrder

NUMBER = "2JK3S9VC"


def line(number=1, amount=10, cost="4.50", **options):
    return simulated.Line(f"B0TEST{number:04}", f"UPC{number}", amount, cost, **options)


def place(amazon, number=NUMBER, lines=None, *, hours_ago=1, partner=VENDOR_ID, **options):
    ordered_at = timezone.now() - timedelta(hours=hours_ago)
    lines = lines or [line(1), line(2, 3, case_size=12)]
    return amazon.vendor.add(
        simulated.PurchaseOrder(number, partner, lines, ordered_at=ordered_at, **options)
    )


def sweep():
    run("sync", "po-created", "po-changed", "po-status")


def send():
    run("sync", "outbox-alerts", "outbox", "read-back")


def stored(number=NUMBER):
    return PurchaseOrder.objects.get(number=number)


def states():
    return list(Submission.objects.order_by("pk").values_list("state", flat=True))


class Form:
    """The acknowledgement form as one browser tab holds it."""

    def __init__(self, client, number=NUMBER):
        self.client = client
        self.order = stored(number)
        self.url = reverse("answer", args=[self.order.pk])
        self.page = client.get(self.url)
        self.fields = fields_of(self.page)

    def type(self, key, **values):
        pk = self.order.lines.get(key=str(key)).pk
        self.fields |= {f"{name}-{pk}": str(value) for name, value in values.items()}
        return self

    def press(self, action):
        self.page = self.client.post(self.url, {**self.fields, "action": action}, follow=True)
        self.fields = fields_of(self.page)
        return self.page

    def accept_all(self):
        self.press("accept-all")
        return self


def accept_all(client, number=NUMBER):
    return Form(client, number).accept_all().press("send")


def accept(number=NUMBER):
    """Queue a PO's first acknowledgement as `accept_all` would, without the cost of its pages."""
    order, user = stored(number), User.objects.order_by("pk").first()
    typed = {one.key: LineAnswer(accepted=one.amount) for one in order.lines.all() if one.amount}
    acknowledging.submit(order, typed, revision=order.revision, previous=NO_PREVIOUS, user=user)
