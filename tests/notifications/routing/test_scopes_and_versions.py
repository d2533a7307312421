"""The token, payload version and filter that each type is subscribed with."""

import pytest

from notifications.models import Queue
from sellerhub.errors import Problem
from simulator.access import NOTIFICATIONS_SCOPE, TRACKING_SCOPE
from tests.support.pages import fields_of, text_of
from tests.support.routing import at_amazon, current, subscribe, types_at

pytestmark = pytest.mark.usefixtures("seller")
TRACKING = "SHIPMENT_TRACKING_MILESTONE_CHANGED"
SALES, KIOSK = "ITEM_SALES_EVENT_CHANGE", "DATA_KIOSK_QUERY_PROCESSING_FINISHED"


def identifiers(amazon):
    tracked = at_amazon(amazon).of("", TRACKING)
    return [one.directive["eventFilter"]["trackingIdentifier"] for one in tracked]


def test_the_tracking_type_is_subscribed_and_deleted_with_the_tracking_scope(amazon, staff):
    subscribe(TRACKING, "--tracking-id=T1")
    staff.post(f"/connections/subscriptions/{current(TRACKING).pk}/delete/")
    calls = amazon.calls("createSubscription") + amazon.calls("deleteSubscriptionById")
    assert [call.request.scope for call in calls] == [TRACKING_SCOPE, TRACKING_SCOPE]
    assert types_at(amazon) == []


def test_a_tracking_subscription_is_deleted_with_the_usual_scope_if_its_own_is_denied(
    amazon, staff
):
    subscribe(TRACKING, "--tracking-id=T1")
    amazon.faults.on("forbidden", operation="deleteSubscriptionById")
    staff.post(f"/connections/subscriptions/{current(TRACKING).pk}/delete/")
    assert amazon.calls("deleteSubscriptionById")[-1].request.scope == NOTIFICATIONS_SCOPE
    assert types_at(amazon) == []


@pytest.mark.parametrize("scope", [TRACKING_SCOPE, NOTIFICATIONS_SCOPE])
def test_a_scope_that_is_closed_to_the_app_is_named_and_the_secret_is_not_blamed(scope, amazon):
    amazon.access.scopes.remove(scope)
    with pytest.raises(Problem, match=f"invalid_scope {scope}") as raised:
        subscribe(TRACKING, "--tracking-id=T1")
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    ("carrier", "sent"), [([], {}), (["--carrier-code=UPS"], {"carrierCode": "UPS"})]
)
def test_a_shipment_is_followed_by_its_carriers_tracking_number(carrier, sent, amazon):
    subscribe(TRACKING, "--tracking-number=1Z999", *carrier)
    assert identifiers(amazon) == [{"carrierTracking": {"trackingNumber": "1Z999", **sent}}]
    assert "Already subscribed" in subscribe(TRACKING, "--tracking-number=1Z999", *carrier)


def test_a_carriers_tracking_number_is_shown_and_edited_on_the_page(amazon, staff):
    subscribe(TRACKING, "--tracking-number=1Z999", "--carrier-code=UPS")
    url = f"/connections/subscriptions/{current(TRACKING).pk}/"
    page = staff.post(url, fields_of(staff.get(url)) | {"tracking_value": "1Z000"}, follow=True)
    assert "Shipment 1Z000; carried by UPS" in text_of(page)
    assert identifiers(amazon)[0]["carrierTracking"]["trackingNumber"] == "1Z000"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--tracking-id=T1", "--tracking-number=1Z"], "follows one shipment"),
        (["--tracking-id=T1", "--carrier-code=UPS"], "only with a carrier's tracking number"),
    ],
)
def test_identifiers_that_do_not_go_together_are_refused_before_any_call(arguments, words, amazon):
    with pytest.raises(Problem, match=words):
        subscribe(TRACKING, *arguments)
    assert not amazon.exchanges


@pytest.mark.parametrize(
    ("kind", "version"),
    [
        (SALES, "1.0"),
        ("ITEM_INVENTORY_EVENT_CHANGE", "1.0"),
        ("DETAIL_PAGE_TRAFFIC_EVENT", "1.0"),
        (KIOSK, "1.0"),
        ("FULFILLMENT_ORDER_STATUS", "2026-07-04"),
    ],
)
def test_the_first_version_tried_is_that_of_amazons_samples_and_not_a_deprecated_one(
    kind, version, amazon
):
    subscribe(kind)
    tried = [call.request.json()["payloadVersion"] for call in amazon.calls("createSubscription")]
    assert tried == [version]


@pytest.mark.parametrize(
    ("kind", "version"),
    [(SALES, "2020-09-04"), (KIOSK, "2023-11-15"), ("FEED_PROCESSING_FINISHED", "2020-09-04")],
)
def test_after_a_400_the_other_version_is_tried(kind, version, amazon):
    at_amazon(amazon).versions[kind] = {version}
    subscribe(kind)
    assert current(kind).payload_version == version
    assert "Already subscribed" in subscribe(kind)


def test_the_page_tries_the_other_version_too(seller, amazon, staff):
    subscribe()
    at_amazon(amazon).versions[SALES] = {"2020-09-04"}
    url = f"/connections/accounts/{seller.pk}/subscribe/?type={SALES}"
    staff.post(url, fields_of(staff.get(url)) | {"queue": Queue.objects.get().pk})
    assert current(SALES).payload_version == "2020-09-04"


def test_a_version_that_was_asked_for_is_the_only_one_tried(amazon):
    with pytest.raises(Problem, match="payload version"):
        subscribe(SALES, "--payload-version=2020-09-04")
    assert types_at(amazon) == []


def test_a_lost_reply_to_the_second_version_is_resolved_by_reading_back(amazon):
    at_amazon(amazon).versions[SALES] = {"2020-09-04"}
    amazon.faults.on("drop_after", operation="createSubscription", after=2)
    assert f"Subscribed to {SALES}" in subscribe(SALES)


def test_a_subscription_under_the_other_version_is_not_doubled(amazon):
    at_amazon(amazon).versions[SALES] = {"1.0", "2020-09-04"}
    subscribe(SALES, "--payload-version=2020-09-04")
    with pytest.raises(Problem, match="already has a subscription"):
        subscribe(SALES, "--filter=true")
    assert types_at(amazon) == [SALES]
