"""The Inbox and a notification's page."""

import pytest

from notifications.inbox import apply
from notifications.models import Notification
from notifications.views import inbox
from seller_orders.models import Order
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import CASES, body, deliver, order_change
from tests.support.pages import fields_of, text_of


@pytest.fixture(autouse=True)
def shop(db):
    return accounts.offline()


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("q=mug-teal-12", 3),
        ("q=B0EXRKWDUY", 2),
        ("q=928-3710387-7081794", 1),
        ("type=PRICING_HEALTH", 1),
        ("state=unmatched", 3),
        ("account=shop", 14),
        ("since=2099-01-01", 0),
        ("until=2000-01-01", 0),
        ("since=2000-01-01&until=2099-01-01", 17),
        ("since=yesterday", 0),
    ],
)
def test_it_filters_and_searches(query, rows, staff):
    run("import_notifications", CASES / "guide_examples.jsonl")
    assert staff.get(f"/inbox/?{query}").text.count("data-row=") == rows


def test_a_notification_is_found_by_its_id(staff):
    deliver(order_change(id_="wanted-id"), order_change())
    assert staff.get("/inbox/?q=WANTED-ID").text.count("data-row=") == 1


def test_offers_show_as_a_table_and_issues_as_a_list(staff):
    run("import_notifications", CASES / "guide_examples.jsonl")

    def page(kind):
        return staff.get(Notification.objects.get(type=kind).get_absolute_url())

    assert "A50EXAMPLERIVAL New $312.40 $6.10 $318.50 No Yes" in text_of(
        page("B2B_ANY_OFFER_CHANGED")
    )
    assert (
        "<li>Amazon has acted: search suppressed.</li>" in page("LISTINGS_ITEM_ISSUES_CHANGE").text
    )


def test_a_selection_is_replayed_and_nothing_else(staff):
    deliver(order_change("a"), order_change("b"))
    Order.objects.update(status="other")
    page = staff.post(
        "/inbox/replay/", {"ids": [Notification.objects.first().pk, "x"]}, follow=True
    )
    assert "Replayed 1 message." in text_of(page)
    assert [row["status"] for row in export("orders")] == ["unshipped", "other"]


def test_a_whole_filter_is_replayed_in_steps_with_progress(staff, monkeypatch):
    deliver(*(order_change(f"wanted-{number}") for number in range(5)), order_change("other"))
    Order.objects.update(status="other")
    monkeypatch.setattr(apply, "BATCH_SIZE", 2)
    monkeypatch.setattr(inbox, "STEP_SECONDS", -1)
    form = {"all": ""}
    for progress in ("2 of 5 replayed", "4 of 5 replayed", "Replayed 5 messages."):
        page = staff.post("/inbox/replay/?q=wanted", form, follow=True)
        assert progress in text_of(page)
        form = fields_of(page)
    assert sum(row["status"] == "unshipped" for row in export("orders")) == 5


def test_messages_that_name_no_seller_can_be_assigned_by_their_subscription(shop, staff):
    deliver(*(body("ITEM_PRODUCT_TYPE_CHANGE", {"Asin": asin}, subscription="s") for asin in "AB"))
    staff.post(f"/inbox/{Notification.objects.first().pk}/assign/", {"account": shop.pk})
    assert [row["account"] for row in export("notifications")] == ["shop", "shop"]
