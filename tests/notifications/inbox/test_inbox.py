"""Storing, matching and applying notifications."""

import json

import pytest
from django.db import OperationalError
from hypothesis import given
from hypothesis import strategies as st

from notifications.inbox import apply, store
from notifications.models import Notification, Subscription
from sellerhub.accounts import vault
from sellerhub.accounts.clients import client_for
from sellerhub.accounts.models import Account, Application
from sellerhub.alerts.models import Alert
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import body, cancel_request, deliver, order_change
from tests.support.pages import queries, text_of
from tests.support.waiting import later

pytestmark = pytest.mark.django_db

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)


def states():
    return [row["state"] for row in export("notifications")]


def inbox_alerts():
    return sorted(Alert.objects.open().filter(kind="inbox").values_list("subject_key", flat=True))


@given(st.text(st.characters()))
def test_any_text_is_stored(text):
    Notification.objects.all().delete()
    assert store.store([text]).new == 1


@given(ANY_JSON, ANY_JSON, ANY_JSON)
def test_odd_values_never_lose_a_cancel_request(status, item, moment):
    accounts.offline()
    message = json.loads(cancel_request())
    content = message["Payload"]["OrderChangeNotification"]
    content["Summary"] |= {"OrderStatus": status, "PurchaseDate": moment, "LatestShipDate": moment}
    content["Summary"]["OrderItems"][0] |= {"SellerSKU": item, "Quantity": item}
    assert deliver(json.dumps(message)).failed == 0
    assert export("cancel-requests")[0]["open"]


def test_the_number_of_queries_does_not_grow_with_the_batch():
    accounts.offline()

    def cost(first, size):
        bodies = [cancel_request(f"order-{n}") for n in range(first, first + size)]
        return queries(lambda: apply.apply(store.store(bodies).ids))

    assert cost(0, 2) == cost(10, 500)


def test_one_bad_message_fails_alone():
    accounts.offline()
    deliver(cancel_request("a"), cancel_request(""), cancel_request("b"))
    assert states() == ["applied", "failed", "applied"]
    assert "AmazonOrderId is missing" in export("notifications")[1]["problem"]
    assert inbox_alerts() == ["failed"]


def test_a_transient_database_error_leaves_messages_for_the_next_job(monkeypatch):
    def locked(_messages):
        raise OperationalError("database is locked")

    accounts.offline()
    with monkeypatch.context() as patch:
        patch.setitem(apply.HANDLERS, "ORDER_CHANGE", [locked])
        with pytest.raises(OperationalError):
            deliver(cancel_request())
    assert states() == ["pending"]
    with later(minutes=6):
        deliver()
        assert inbox_alerts() == ["pending"]
        run("sync", "inbox")
    assert (states(), inbox_alerts()) == (["applied"], [])


def test_a_message_without_an_id_is_known_by_its_content():
    accounts.offline()
    first, second = (json.loads(order_change(order)) for order in "ab")
    del first["NotificationMetadata"], second["NotificationMetadata"]
    wrapped = json.dumps({"Message": json.dumps(first)})
    assert deliver(json.dumps(first), wrapped, json.dumps(second)).new == 2


def test_a_subscription_outranks_the_seller_id():
    accounts.offline()
    other = accounts.offline("other", partner_id="A2OTHER")
    Subscription.objects.create(account=other, type="ORDER_CHANGE", subscription_id="s1")
    deliver(order_change(subscription="s1"))
    assert export("orders")[0]["account"] == "other"


def test_one_seller_id_in_two_regions_goes_by_marketplace():
    accounts.offline("america")
    accounts.offline("europe", region="eu")
    deliver(order_change("de", marketplace="A1PA6795UKMFR9"), order_change("us"))
    owners = {row["order_id"]: row["account"] for row in export("orders")}
    assert owners == {"de": "europe", "us": "america"}


def test_an_unmatched_message_raises_an_alert_until_its_account_is_added():
    deliver(cancel_request())
    assert (states(), inbox_alerts()) == (["unmatched"], ["unmatched"])
    accounts.offline()
    assert (states(), inbox_alerts()) == (["applied"], [])


def test_an_unreadable_message_is_shown_as_text_and_its_alert_can_be_dismissed(staff):
    deliver("<script>alert(1)</script>\x00")
    page = staff.get(Notification.objects.get().get_absolute_url())
    assert "&lt;script&gt;alert(1)" in page.text
    assert "It is not JSON" in text_of(page)
    assert "1 message could not be read" in text_of(staff.get("/"))
    staff.post("/inbox/dismiss/?state=unreadable")
    assert (states(), inbox_alerts()) == (["unreadable"], [])


def test_a_replay_changes_nothing_that_was_right(staff):
    accounts.offline()
    deliver(cancel_request(), order_change(status="Canceled", minute=5), cancel_request("b"))

    def everything():
        alerts = list(Alert.objects.order_by("pk").values())
        return export("orders"), export("cancel-requests"), export("notifications"), alerts

    before = everything()
    for row in Notification.objects.all():
        assert "Replayed" in text_of(staff.post(f"/inbox/{row.pk}/replay/", follow=True))
    assert everything() == before


def rotation(secret, expires, client_id):
    news = {"clientId": client_id, "newClientSecret": secret, "newClientSecretExpiryTime": expires}
    return body("APPLICATION_OAUTH_CLIENT_NEW_SECRET", {"applicationOAuthClientNewSecret": news})


@pytest.mark.parametrize(
    "wrap", [str, lambda text: json.dumps({"Message": text}), lambda text: text[:-120]]
)
def test_a_rotated_secret_never_stays_in_a_body(wrap):
    deliver(wrap(rotation("amzn1.oa2-cs.v1.SECRET", "2099-01-01T00:00:00Z", "client")))
    kept = Notification.objects.get().text
    assert "newClientSecret" in kept
    assert "v1.SECRET" not in kept


def test_the_newest_rotated_secret_is_saved_whichever_arrives_first(seller):
    client_id = seller.application.client_id
    deliver(rotation("newer", "2099-06-01T00:00:00Z", client_id))
    deliver(rotation("older", "2099-01-01T00:00:00Z", client_id))
    assert vault.unseal(Application.objects.get().sealed_secret) == "newer"
    assert states() == ["applied", "applied"]


@pytest.mark.parametrize("year", [2020, 2099])
def test_old_rotations_never_replace_the_secret_that_works(year, seller):
    for month in (1, 2, 3):
        deliver(rotation(f"old-{month}", f"{year}-0{month}-01", seller.application.client_id))
    client_for(Account.objects.get()).check_credentials()
    assert states() == ["applied"] * 3


def test_the_job_finds_an_account_whose_signal_was_lost():
    deliver(cancel_request())
    Account.objects.create(name="shop", kind="seller", region="na", partner_id=accounts.SELLER_ID)
    run("sync", "inbox")
    assert states() == ["applied"]
