"""The guided set-up."""

import json

import pytest

from notifications.models import Queue
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from tests.support import accounts
from tests.support.pages import text_of
from tests.support.routing import at_amazon, types_at


def credentials(amazon, kind="seller", **changes):
    given = accounts.credentials(amazon, kind, accounts.SELLER_ID)
    return {
        "name": "shop",
        "region": "na",
        "partner_id": accounts.SELLER_ID,
        **vars(given),
        **changes,
    }


def test_a_vendor_is_never_asked_about_aws(amazon, staff):
    url = "/connections/setup/vendor/"
    pages = [staff.get(url), staff.post(url, credentials(amazon, "vendor"), follow=True)]
    pages.append(staff.get(f"/connections/accounts/{Account.objects.get().pk}/setup/done/"))
    assert "Alert channels" in pages[1].text
    assert not any(
        word in text_of(page) for page in pages for word in ("AWS", "Queue", "Seller id")
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"client_secret": "wrong-secret"}, "refused the client id or client secret"),
        ({"refresh_token": "wrong-token"}, "refused the refresh token"),
        ({"refresh_token": "wrong token"}, "copy it again"),
    ],
)
def test_wrong_credentials_keep_the_form_and_echo_no_secret(change, words, amazon, staff):
    typed = credentials(amazon, **change)
    page = staff.post("/connections/setup/seller/", typed)
    assert (words in text_of(page), typed["client_id"] in page.text) == (True, True)
    assert not any(typed[name] in page.text for name in ("client_secret", "refresh_token"))
    assert not Account.objects.exists()


def test_a_missing_role_is_named_at_the_first_step_and_saves_nothing_unless_insisted(amazon, staff):
    amazon.faults.on("forbidden", operation="getOrder", times=None)
    page = staff.post("/connections/setup/seller/", credentials(amazon))
    assert "give the app the role Inventory and Order Tracking" in text_of(page)
    assert ("all the same" in page.text, Account.objects.exists()) == (True, False)
    staff.post("/connections/setup/seller/", credentials(amazon, insist="on"))
    assert Account.objects.get().region == "na"


def test_a_vendors_token_does_not_make_a_seller(amazon, staff):
    staff.post("/connections/setup/seller/", credentials(amazon, "vendor"))
    assert not Account.objects.exists()


def test_a_wrong_region_is_corrected(amazon, staff):
    amazon.faults.on("forbidden", operation="getOrder")
    page = staff.post("/connections/setup/seller/", credentials(amazon), follow=True)
    assert ("account in Europe" in page.text, Account.objects.get().region) == (True, "eu")


def test_an_outage_does_not_reject_credentials(amazon, staff):
    amazon.faults.on("unavailable", operation="getOrder", times=None)
    staff.post("/connections/setup/seller/", credentials(amazon))
    assert Account.objects.get().region == "na"


def test_a_mistyped_seller_id_is_corrected_without_any_secret(seller, amazon, staff):
    typed = credentials(amazon, partner_id="A2RIGHT", client_secret="", refresh_token="")
    staff.post(f"/connections/accounts/{seller.pk}/credentials/", typed)
    assert Account.objects.get().partner_id == "A2RIGHT"


def test_a_second_account_cannot_overwrite_the_first_by_its_name(seller, amazon, staff):
    page = staff.post("/connections/setup/seller/", credentials(amazon))
    assert "has this name already" in text_of(page)


def test_a_new_secret_is_entered_without_the_refresh_token(seller, amazon, staff):
    amazon.access.client_secrets = ["rotated"]
    staff.post(
        f"/connections/accounts/{seller.pk}/credentials/", credentials(amazon, refresh_token="")
    )
    assert clients.client_for(Account.objects.get()).credentials == accounts.credentials(
        amazon, "seller", accounts.SELLER_ID
    )


def test_the_note_for_it_grants_one_queue_and_aws_keys_are_kept_encrypted(seller, staff):
    url = f"/connections/accounts/{seller.pk}/setup/queue/"
    policy = json.loads(staff.get(url).context["policy"])
    assert not any("*" in action for one in policy["Statement"] for action in one["Action"])
    assert (
        policy["Statement"][0]["Resource"][0] == "arn:aws:sqs:us-east-1:*:sellerhub-notifications"
    )
    assert "both keys" in text_of(staff.post(url, {"name": "orders", "key_id": "AKIA1"}))
    staff.post(url, {"name": "orders", "key_id": "AKIA1", "secret_key": "hunter2"})
    assert Queue.objects.get().access_key_id == "AKIA1"
    assert "hunter2" not in str(Queue.objects.values())


def test_a_type_that_fails_is_named_and_the_others_are_kept(seller, queue, amazon, staff):
    at_amazon(amazon).forbidden.add("PRICING_HEALTH")
    url = f"/connections/accounts/{seller.pk}/setup/queue/{Queue.objects.get().pk}/"
    page = text_of(staff.post(url, {"types": ["PRICING_HEALTH", "FEE_PROMOTION"]}))
    assert ("role for it (Pricing)" in page, "Go on without those" in page) == (True, True)
    assert "FEE_PROMOTION" in types_at(amazon)
