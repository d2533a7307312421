"""The API client: tokens, errors, deadlines, paging and rate limits."""

import time
from dataclasses import replace

import pytest
from django.db import transaction

from sellerhub.accounts import clients, limits
from sellerhub.accounts.limits import SharedLimiter
from sellerhub.lenient_json import Node
from sellerhub.runtime.demo import free_port
from sellerhub.spapi import errors, paging, regions, tokens
from sellerhub.spapi import vendor as vendor_api
from sellerhub.spapi.client import READ_TRIES, Operation
from tests.support.purchase_orders import NUMBER, place
from tests.support.waiting import at_once, later

GET = "getPurchaseOrder"


@pytest.fixture
def api(amazon, vendor):
    place(amazon)
    return clients.client_for(vendor)


def read(api):
    return vendor_api.get_order(api, NUMBER).number


def test_a_token_is_kept_and_renewed_before_it_expires(api, amazon):
    read(api)
    read(api)
    assert amazon.access.tokens_issued == 1
    with later(minutes=59):
        read(api)
    assert amazon.access.tokens_issued == 2
    assert [call.reply.status for call in amazon.calls(GET)] == [200] * 3


def test_a_grantless_token_is_another_token(api):
    grant, ends = tokens.Grant(api.token_url, api.credentials), time.monotonic() + 10
    grantless = tokens.access_token(replace(grant, scope=tokens.NOTIFICATIONS_SCOPE), until=ends)
    assert grantless != tokens.access_token(grant, until=ends)
    with pytest.raises(errors.AccessDenied):
        api.call(replace(vendor_api.GET_ORDER, scope=tokens.NOTIFICATIONS_SCOPE), NUMBER)


def test_the_previous_secret_is_used_while_amazon_refuses_the_new_one(api):
    working = api.credentials.client_secret
    rotated = replace(api.credentials, client_secret="too new", previous_secret=working)
    assert read(replace(api, credentials=rotated)) == NUMBER


@pytest.mark.parametrize(
    ("region", "sandbox", "host"),
    [
        ("na", False, "sellingpartnerapi-na"),
        ("eu", False, "sellingpartnerapi-eu"),
        ("fe", True, "sandbox.sellingpartnerapi-fe"),
    ],
)
def test_an_account_is_called_in_its_own_region(region, sandbox, host, vendor, settings):
    settings.SPAPI_URL = settings.LWA_URL = ""
    vendor.region, vendor.sandbox = region, sandbox
    made = clients.client_for(vendor)
    assert (made.api_url, made.token_url) == (f"https://{host}.amazon.com", regions.TOKEN_URL)


@pytest.mark.parametrize(
    ("fault", "kind", "tries"),
    [
        ("token_expires", errors.TokenExpired, 2),
        ("secret_expired", errors.SecretExpired, 1),
        ("forbidden", errors.AccessDenied, 1),
        ("throttle", errors.Throttled, READ_TRIES),
        ("server_error", errors.ServerError, READ_TRIES),
        ("html_page", errors.ServerError, READ_TRIES),
        ("passing_400", errors.InvalidInput, 2),
    ],
)
def test_a_lasting_fault_is_a_typed_error_with_the_request_id(fault, kind, tries, api, amazon):
    amazon.faults.on(fault, times=None)
    with pytest.raises(kind) as raised:
        read(api)
    assert len(raised.value.request_id) == 36
    assert raised.value.request_id in str(raised.value)
    assert len(amazon.calls(GET)) == tries


@pytest.mark.parametrize(
    ("details", "kind"),
    [
        ("The access token you provided is revoked, malformed or invalid.", errors.TokenInvalid),
        ("Destination has subscriptions", errors.DestinationInUse),
    ],
)
def test_the_other_kinds_of_403_are_told_apart(details, kind):
    body = Node({"errors": [{"code": "Unauthorized", "message": "Denied.", "details": details}]})
    assert type(errors.from_reply(403, body, "id")) is kind


def test_a_reply_that_never_ends_meets_the_deadline(api, amazon):
    amazon.faults.on("endless_reply", times=None)
    with pytest.raises(errors.NoReply, match="timed out"):
        read(replace(api, deadline=2))


def test_a_refused_connection_proves_that_a_write_was_not_sent(api):
    with pytest.raises(errors.Unreachable) as raised:
        vendor_api.acknowledge(replace(api, api_url=f"http://127.0.0.1:{free_port()}"), [{}])
    assert not raised.value.may_have_acted


def test_an_identifier_stays_inside_its_place_in_the_path(api, amazon):
    place(amazon, "a/../b?c#d")
    assert vendor_api.get_order(api, "a/../b?c#d").number == "a/../b?c#d"


def listing(*pages, then=None, page_size=100):
    remaining = iter(pages)

    def fetch(_token):
        members, token = next(remaining, then)
        return [Node(member) for member in members], token

    return [node.value for page in paging.pages(fetch, page_size=page_size) for node in page]


def test_paging_survives_empty_pages_and_a_last_page_that_repeats_for_ever():
    assert listing(([], "a"), ([1], "b"), ([], "c"), ([2], "d"), then=([2], "d")) == [1, 2]


def test_paging_never_calls_a_listing_complete_when_a_full_page_repeats():
    with pytest.raises(errors.BadReply):
        listing(then=([1, 2], "same"), page_size=2)


@pytest.mark.django_db(transaction=True)
def test_the_rate_limit_is_shared_between_processes_and_apart_for_accounts():
    slow = Operation("slow", "GET", "/", rate=0.001, burst=5)

    def reserve(caller="one"):
        return SharedLimiter(caller).reserve(slow, longest_wait=1)

    results = at_once(*[reserve] * 8)
    assert sorted(type(result).__name__ for result in results) == ["Throttled"] * 4 + ["float"] * 4
    assert reserve("another") == 0


def test_a_run_of_calls_stays_inside_amazons_limit(api, amazon, monkeypatch):
    monkeypatch.setattr(limits, "BURST_SHARE", 0.5)
    amazon.access.limits_apply = True
    for _ in range(20):
        read(api)
    assert [call.reply.status for call in amazon.calls(GET)] == [200] * 20


def test_a_call_from_inside_a_transaction_is_refused(api):
    with transaction.atomic(), pytest.raises(RuntimeError, match="durable"):
        read(api)
