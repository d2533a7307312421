"""The Listing page, the alert for a lost Featured Offer, and snoozing."""

import importlib
import itertools
from datetime import timedelta

import pytest
import time_machine
from django.apps import apps
from django.utils import timezone

from notifications.models import Condition, Notification, Subscription
from seller_orders.models import Order
from sellerhub.alerts.models import Alert
from sellerhub.staff.models import AuditEntry
from tests.support import accounts
from tests.support.commands import run
from tests.support.messages import START, body, deliver
from tests.support.pages import queries, text_of

US, NL = "ATVPDKIKX0DER", "A1805IZSGTT6HS"
SKU, ASIN = "Mug 1/2 & <b>", "B000000001"


@pytest.fixture(autouse=True)
def shop(db):
    account = accounts.offline()
    Subscription.objects.create(account=account, type="ANY", subscription_id="s")
    return account


def status(minute, *states, place=US):
    news = {"MarketplaceId": place, "Sku": SKU, "Asin": ASIN, "Status": states}
    return body("LISTINGS_ITEM_STATUS_CHANGE", news, minute=minute, subscription="s")


def offers(minute, winner, *, price=10, condition="new", sellers=("ME", "RIVAL")):
    amount = {"Amount": price, "CurrencyCode": "USD"}
    news = {
        "SellerId": "ME",
        "OfferChangeTrigger": {"MarketplaceId": US, "ASIN": ASIN, "ItemCondition": condition},
        "Offers": [
            {"SellerId": one, "IsBuyBoxWinner": one == winner, "ListingPrice": amount}
            for one in sellers
        ],
    }
    return body("ANY_OFFER_CHANGED", news, minute=minute, subscription="s")


def link():
    return Alert.objects.open().get().link


def since(staff):
    [trouble] = staff.get(link()).context["troubles"]
    return (trouble.since - START) // timedelta(minutes=1)


def lost():
    return [alert.text for alert in Alert.objects.open().filter(kind="featured_offer")]


def switch_on(staff):
    staff.post("/alerts/settings/", {"on": ["featured_offer"]})


def snooze(staff, length="a day"):
    form = {"ids": [alert.pk for alert in Alert.objects.open()], "length": length}
    return text_of(staff.post("/alerts/snooze/", form, follow=True))


def test_an_alert_opens_the_listing_with_its_problem_offers_and_links(staff):
    deliver(status(1, "DISCOVERABLE"), offers(2, "RIVAL"), offers(3, "ME", condition="used"))
    page = staff.get(link())
    assert f"Listing {SKU} in the US is not buyable" in text_of(page)
    assert f"Featured Offer You do not have the Featured Offer on {ASIN}" in text_of(page)
    assert "RIVAL" in text_of(page)
    assert "https://sellercentral.amazon.com/skucentral?mSku=Mug+1%2F2+%26+%3Cb%3E" in page.text
    assert "<b>" not in page.text
    headings = page.context["listing"].sections()[0].headings()
    assert dict(headings).items() >= {("Seller", False), ("Price", True)}


def test_since_when_ignores_the_order_of_arrival_repeats_and_pruning(staff):
    deliver(status(9), status(5), status(1), status(5))
    assert since(staff) == 1
    deliver(status(3, "BUYABLE"))
    assert since(staff) == 5
    assert len(staff.get(link()).context["events"]) == 3
    deliver(offers(2, "ME"), status(4, "BUYABLE", place=NL))
    Notification.objects.update(body=None)
    assert since(staff) == 5
    page = text_of(staff.get(link()))
    assert "The list of offers is no longer kept" in page
    assert "in NL" not in page


def test_each_marketplace_has_its_own_state_and_seller_central(staff, shop):
    deliver(status(1, place=NL), status(2, "BUYABLE"))
    page = staff.get("/listing/", {"account": shop.pk, "id": ASIN})
    assert "is not buyable" in page.text
    assert "sellercentral.amazon.nl/" in page.text
    assert "sellercentral.amazon.com/" not in page.text
    other = staff.get(dict(page.context["tabs"])["US"])
    assert "show no problem" in other.text
    assert "is not buyable" not in other.text


def test_search_finds_a_listing_by_sku_or_asin_and_orders_pair_the_two(staff, shop):
    def found(text):
        hits = staff.get("/search/", {"q": text}).context["hits"]
        return [hit for hit in hits if hit.kind == "Listing"]

    deliver(offers(1, "RIVAL"))
    order = Order.objects.create(account=shop, order_id="1")
    order.items.create(item_id="1", sku="CUP", asin=ASIN)
    assert "RIVAL" in staff.get(found("cup")[0].link).text
    deliver(status(2))
    assert [hit.title for hit in found(f" {SKU.lower()} ")] == [SKU]
    assert [hit.title for hit in found(ASIN.lower())] == [ASIN]
    assert found("nothing") == []


def test_an_unknown_listing_says_how_to_fill_it_and_a_bad_address_is_not_found(staff, shop):
    assert "No notifications" in staff.get("/listing/", {"account": shop.pk, "id": "\x00?"}).text
    assert staff.get("/listing/", {"account": shop.pk}).status_code == 404
    assert staff.get("/listing/", {"account": "x", "id": SKU}).status_code == 404


def test_a_long_history_costs_no_more_queries(staff):
    deliver(status(0), offers(0, "ME"))
    staff.get(address := link())
    few = queries(lambda: staff.get(address))
    deliver(*(offers(minute, "ME", price=minute) for minute in range(1, 150)))
    assert queries(lambda: staff.get(address)) == few


def test_the_upgrade_points_stored_alerts_at_the_listing():
    deliver(status(1))
    wanted = link()
    Alert.objects.update(link="/inbox/1/")
    module = importlib.import_module("notifications.migrations.0004_link_alerts_to_listings")
    module.relink(apps, None)
    assert link() == wanted


def test_losing_the_featured_offer_is_off_until_switched_on(staff):
    deliver(offers(1, "ME"), offers(2, "RIVAL"))
    assert lost() == []
    assert "featured_offer" in staff.get("/alerts/settings/").context["off"]
    switch_on(staff)
    assert lost() == [f"You lost the Featured Offer on {ASIN} in the US."]
    deliver(offers(3, "ME"), offers(4, "RIVAL", condition="used"))
    assert lost() == []
    deliver(offers(5, "RIVAL", sellers=["RIVAL"]))
    assert len(lost()) == 1
    staff.post("/alerts/settings/", {})
    assert lost() == []


def test_only_a_featured_offer_that_was_held_can_be_lost_in_any_order_of_arrival(staff):
    switch_on(staff)
    deliver(offers(0, "RIVAL"))
    assert lost() == []
    for order in itertools.permutations([(1, "ME"), (2, "RIVAL"), (3, "RIVAL")]):
        Condition.objects.all().delete()
        Alert.objects.all().delete()
        for news in order:
            deliver(offers(*news))
        assert len(lost()) == 1


def test_a_dismissed_loss_returns_only_when_it_is_lost_again(staff):
    switch_on(staff)
    deliver(offers(1, "ME"), offers(2, "RIVAL"))
    staff.post("/alerts/dismiss/", {"all": ""})
    deliver(offers(3, "RIVAL", price=9))
    assert lost() == []
    deliver(offers(4, "ME"), offers(5, "RIVAL"))
    assert len(lost()) == 1


def test_a_snoozed_alert_leaves_today_and_comes_back_by_itself(staff):
    deliver(status(1))
    exported = run("export", "alerts")
    assert "Snoozed 1 alert for a day." in snooze(staff)
    deliver(status(2))
    assert "not buyable" not in staff.get("/").text
    assert "1 snoozed alert" in staff.get("/alerts/").text
    assert "is not buyable" in staff.get("/alerts/?show=snoozed").text
    assert "Snoozed an alert for a day" in staff.get(link()).text
    assert run("export", "alerts") == exported
    with time_machine.travel(timezone.now() + timedelta(days=1, seconds=1)):
        assert Alert.objects.awake().count() == 1
    back = staff.post("/alerts/bring-back/", {"ids": Alert.objects.get().pk, "from_alert": "1"})
    assert back.url == link()
    assert "not buyable" in staff.get("/").text
    assert AuditEntry.objects.filter(action__in=["snoozed", "unsnoozed"]).count() == 2


def test_a_snooze_hides_no_urgent_changed_or_new_problem(staff):
    at_risk = {"currentAccountStatus": "AT_RISK"}
    deliver(status(1, "DISCOVERABLE"), body("ACCOUNT_STATUS_CHANGED", at_risk, subscription="s"))
    assert "choose for how long" in snooze(staff, "for ever")
    snooze(staff)
    assert [alert.kind for alert in Alert.objects.awake()] == ["account_status"]
    deliver(status(2))
    assert Alert.objects.awake().count() == 2
    snooze(staff)
    deliver(status(3, "BUYABLE"))
    deliver(status(4))
    assert Alert.objects.awake().count() == 2
