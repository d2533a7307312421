"""Deductions with 500,000 PO lines, compared with matching the lines for each request."""

from datetime import timedelta
from decimal import Decimal
from functools import partial

from django.core.management import call_command
from django.db import connection
from django.db.models import F, Model
from django.db.models.functions import Mod
from django.test import Client
from django.utils import timezone

from benchmarks import vendor_history
from benchmarks.measuring import median_seconds, ms, row, seconds, table
from benchmarks.sites import Site
from sellerhub.accounts.models import Account
from sellerhub.staff.models import User
from vendor_invoices.deductions import matching, refreshing, shortages
from vendor_invoices.deductions.views import mentions
from vendor_invoices.models import Claim, Deduction, Invoice, Receivable
from vendor_invoices.remittances import storing
from vendor_invoices.remittances.advice import Advice, Item
from vendor_orders.models import Line, PurchaseOrder

LINES = 500_000
SHORT_EVERY, OVER_EVERY = 50, 499  # lines
CLAIM_EVERY = 10  # POs
TARGET = "300 ms"


def run(site: Site) -> None:
    vendor_history.fill(site.scaled(LINES))
    spoil_receipts()
    make_a_day_old(PurchaseOrder)
    first_match = seconds(refreshing.catch_up)
    _claim()
    run_the_job_a_day_later()
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("timer"))

    def get(url: str) -> None:
        assert client.get(url).status_code == 200

    claim = Deduction.objects.filter(line=None).earliest("pk")
    size = f"{Line.objects.count():,} PO lines, {Deduction.objects.count():,} deductions"
    table(size, "median", "target")
    for label, url, target in (
        ("Deductions", "/deductions/", TARGET),
        ("Deductions, oldest first", "/deductions/?sort=-age", TARGET),
        ("Deductions, to dispute", "/deductions/?stage=to_dispute&sort=deadline", TARGET),
        ("Deductions, by PO", "/deductions/?q=H0000010", TARGET),
        ("A claim", claim.get_absolute_url(), TARGET),
        ("Its evidence", f"{claim.get_absolute_url()}evidence/", ""),
    ):
        row(label, ms(median_seconds(partial(get, url))), target)
    row("Today's money at risk", ms(median_seconds(mentions.at_risk)), "")
    row("Matching the whole history, once", ms(first_match), "")
    row("Baseline: finding the shortages when asked", ms(median_seconds(_find_shortages, 1)), "")


def spoil_receipts() -> None:
    """Makes Amazon receive one unit too few of some lines, and one too many of others."""
    for every, change in ((SHORT_EVERY, -1), (OVER_EVERY, 1)):
        lines = Line.objects.alias(rest=Mod("id", every)).filter(rest=0, received_eaches__gt=0)
        lines.update(received_eaches=F("received_eaches") + change)


def make_a_day_old(*models: type[Model]) -> None:
    """Dates back the changes that filling has just made, since a real history's are older."""
    yesterday = timezone.now() - timedelta(days=1)
    for model in models:
        model._base_manager.filter(updated_at__gt=yesterday).update(updated_at=yesterday)


def run_the_job_a_day_later() -> None:
    make_a_day_old(Claim, Invoice, Receivable)
    call_command("sync", refreshing.JOB, verbosity=0)


def _claim() -> None:
    today, orders = timezone.localdate(), PurchaseOrder.objects.filter(record_closed=True)
    items = [
        Item(f"INV{number}SC", Decimal(-25), today - timedelta(days=at % 90), f"{number}/FC1/")
        for at, number in enumerate(list(orders.values_list("number", flat=True))[::CLAIM_EVERY])
    ]
    payment = Advice("1", today, "USD", sum((one.amount for one in items), Decimal()), items)
    storing.apply(Account.objects.get(kind="vendor"), [payment], name="Payments.xlsx", user=None)


def _find_shortages() -> list[Decimal | None]:
    """With nothing stored. It too lets the database leave out the lines received in full."""
    orders, found = list(PurchaseOrder.objects.values_list("pk", flat=True)), []
    for start in range(0, len(orders), refreshing.AT_ONCE):
        lines = shortages.may_be_short(orders[start : start + refreshing.AT_ONCE])
        found += [one.short_value for one in matching.of_lines(lines) if one.short]
    return found
