"""The alerts that notifications raise and clear."""

import pytest

from notifications.inbox import apply, store
from notifications.models import Notification, Subscription
from sellerhub.alerts.models import Alert
from tests.support import accounts
from tests.support.messages import body, deliver
from tests.support.pages import queries, text_of

US = {"MarketplaceId": "ATVPDKIKX0DER"}
ON_ASIN = {"OfferChangeTrigger": {**US, "ASIN": "B01"}, "SellerId": "ME"}
MUG = {**US, "Sku": "MUG"}


@pytest.fixture(autouse=True)
def _subscribed(db):
    Subscription.objects.create(account=accounts.offline(), type="ANY", subscription_id="s")


def say(news, minute=0):
    return body(*news, minute=minute, subscription="s")


def open_kinds():
    return [alert.kind for alert in Alert.objects.open()]


def status(*states):
    return "LISTINGS_ITEM_STATUS_CHANGE", {**MUG, "Status": states}


def issues(*severities):
    return "LISTINGS_ITEM_ISSUES_CHANGE", {**MUG, "Severities": severities}


def report(state):
    news = {"reportId": state, "reportType": "LISTINGS", "processingStatus": state}
    return "REPORT_PROCESSING_FINISHED", news


def offers(wins):
    return "ANY_OFFER_CHANGED", {**ON_ASIN, "Offers": [{"SellerId": "ME", "IsBuyBoxWinner": wins}]}


def fulfilment(state):
    return "FULFILLMENT_ORDER_STATUS", {
        "SellerFulfillmentOrderId": "M1",
        "FulfillmentOrderStatus": state,
    }


def account(state):
    return "ACCOUNT_STATUS_CHANGED", {"currentAccountStatus": state}


@pytest.mark.parametrize(
    ("kind", "bad", "good"),
    [
        ("account_status", account("AT_RISK"), account("NORMAL")),
        ("account_status", account("DEACTIVATED"), account("NORMAL")),
        ("not_buyable", status("DISCOVERABLE"), status("BUYABLE")),
        ("not_buyable", ("LISTINGS_ITEM_STATUS_CHANGED", status()[1]), status("DELETED")),
        ("listing_errors", issues("ERROR", "WARNING"), issues("WARNING")),
        ("listing_errors", issues("ERROR"), status("DELETED")),
        ("pricing_health", ("PRICING_HEALTH", ON_ASIN), offers(True)),
        ("report_failed", report("FATAL"), report("DONE")),
        ("unfulfillable", fulfilment("Unfulfillable"), fulfilment("Cancelled")),
    ],
)
def test_a_later_event_clears_the_alert_and_a_late_one_changes_nothing(kind, bad, good):
    for news, minute, expected in (
        (bad, 1, [kind]),
        (good, 0, [kind]),
        (good, 3, []),
        (bad, 2, []),
    ):
        deliver(say(news, minute))
        assert open_kinds() == expected


@pytest.mark.parametrize(
    "news",
    [
        report("CANCELLED"),
        offers(False),
        account("SOMETHING_NEW"),
        ("LISTINGS_ITEM_STATUS_CHANGE", MUG),
        ("FEED_PROCESSING_FINISHED", {"feedId": "1", "processingStatus": "DONE"}),
    ],
)
def test_a_harmless_or_unclear_event_raises_no_alert(news):
    deliver(say(news))
    assert (open_kinds(), Notification.objects.get().state) == ([], "applied")


@pytest.mark.parametrize(
    ("kind", "news"),
    [
        ("brand_content", ("BRANDED_ITEM_CONTENT_CHANGE", {**US, "Asin": "B01"})),
        ("product_type", ("ITEM_PRODUCT_TYPE_CHANGE", {**US, "Asin": "B01"})),
        ("feed_failed", ("FEED_PROCESSING_FINISHED", {"feedId": "1", "processingStatus": "FATAL"})),
    ],
)
def test_a_dismissed_alert_outlasts_a_replay_and_returns_with_a_new_event(kind, news, staff):
    deliver(say(news))
    assert "Dismiss the alert" in text_of(staff.get(Alert.objects.get().link))
    staff.post("/alerts/dismiss/", {"ids": [Alert.objects.get().pk]})
    staff.post("/inbox/replay/", {"all": ""})
    assert open_kinds() == []
    deliver(say(news, 1))
    assert open_kinds() == [kind]


def test_each_kind_can_be_switched_off(staff):
    staff.post("/alerts/settings/", {"on": ["listing_errors"]})
    deliver(say(status()), say(issues("ERROR")))
    assert open_kinds() == ["listing_errors"]


def test_switching_on_again_brings_back_what_still_holds(staff):
    deliver(say(issues("ERROR")), say(account("AT_RISK")))
    staff.post("/alerts/dismiss/", {"ids": [Alert.objects.get(kind="listing_errors").pk]})
    staff.post("/alerts/settings/", {})
    deliver(say(status()), say(account("NORMAL"), 1))
    staff.post("/alerts/settings/", {"on": ["listing_errors", "account_status", "not_buyable"]})
    assert open_kinds() == ["not_buyable"]


def test_a_flood_costs_no_more_queries_than_one():
    def cost(skus):
        bodies = [say(("LISTINGS_ITEM_STATUS_CHANGE", {"Sku": sku, "Status": []})) for sku in skus]
        return queries(lambda: apply.apply(store.store(bodies).ids))

    assert cost(["first"]) == cost(map(str, range(400)))
    assert len(open_kinds()) == 401
