"""Seller orders at the simulated Amazon, and what a person does with them in SellerHub."""

import re
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from notifications.models import Queue
from notifications.queues import drain
from seller_orders.models import Case, Order
from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from simulator import seller as simulated
from tests.support.accounts import SELLER_ID
from tests.support.commands import run
from tests.support.pages import fields_of, text_of


def order_id(number):
    return f"111-0000000-{number:07}"


def place(amazon, number=1, *, skus=("TENT",), quantity=1, **options):
    """Place an order at Amazon, dated ten minutes ago so that searchOrders lists it."""
    items = [
        simulated.Item(f"{number:07}{line:07}", sku, "B01", sku.title(), quantity)
        for line, sku in enumerate(skus, 1)
    ]
    options = {"purchased_at": timezone.now() - timedelta(minutes=10)} | options
    return amazon.seller.place(simulated.Order(order_id(number), SELLER_ID, items, **options))


def requested(amazon, *numbers, **options):
    """Place orders that their buyers ask to cancel, and deliver the notifications."""
    orders = [place(amazon, number, **options) for number in numbers]
    for order in orders:
        amazon.seller.ask_to_cancel(order)
    hear()
    return orders


def hear():
    """Receive and apply all queued notifications, without waiting for more."""
    queue = Queue.objects.get()
    while batch := drain.gather(queue, wait_seconds=0):
        drain.take_in(queue, batch)


def catch_up():
    run("sync", "order-catch-up")


def refresh_cases():
    run("sync", "cancel-desk")


def send():
    """Send what is in the outbox, and read the results back."""
    run("sync", "outbox-alerts", "outbox", "read-back")


def stored(number=1):
    return Order.objects.in_full().get(order_id=order_id(number))


def case(number=1):
    return Case.objects.for_display().get(order__order_id=order_id(number))


def url(number=1, then=""):
    return stored(number).get_absolute_url() + then


def reason():
    return Submission.objects.latest("pk").reason


def states(kind="cancel"):
    return list(Submission.objects.filter(kind=kind).order_by("pk").values_list("state", flat=True))


def alerts(kind):
    return list(
        Alert.objects.open().filter(kind=kind).order_by("pk").values_list("text", flat=True)
    )


def writes(amazon, operation):
    return [entry for entry in amazon.seller.ledger if entry["operation"] == operation]


def review_form(staff, *, tick_all=False):
    """Return what the review of every open case would post."""
    page = staff.post("/cancels/review/", {"all": ""}, follow=True)
    boxes = re.findall(r'name="orders" value="(\d+)"[^>]*?( checked)?>', page.text)
    return fields_of(page) | {"orders": [pk for pk, ticked in boxes if ticked or tick_all]}


def cancel_all(staff, **options):
    return text_of(staff.post("/cancels/send/", review_form(staff, **options), follow=True))


def fill_in(staff, address, **typed):
    """Open the form at this address, post it with these values, and return the page's text."""
    return text_of(staff.post(address, fields_of(staff.get(address)) | typed, follow=True))


def hold(staff, number=1, reason="Asked by message"):
    return fill_in(staff, url(number, "hold/"), reason=reason)


def close(staff, ending, number=1):
    return fill_in(staff, url(number, "close/"), ending=ending)


def ship(staff, number=1, *, units=None, **typed):
    items = {f"item_{item.pk}": item.sku for item in stored(number).items.all()}
    quantities = {name: units.get(sku, 0) for name, sku in items.items()} if units else {}
    typed = {"carrier": "ups", "tracking": f"1Z {number:03}", **quantities, **typed}
    return fill_in(staff, url(number, "ship/"), **typed)


def scan(staff, code):
    """Scan the code, and return the verdict and its reason."""
    answer = staff.post("/scan/", {"code": code}).context["answer"]
    return answer.verdict, answer.most_severe.ruling.reason


def upload(staff, address, content, name="file.csv", **fields):
    data = content.encode() if isinstance(content, str) else content
    return staff.post(address, {"file": SimpleUploadedFile(name, data), **fields})


def accept(staff, preview):
    lines = fields_of(preview)["lines"]
    return text_of(staff.post(preview.request["PATH_INFO"], {"lines": lines}, follow=True))
