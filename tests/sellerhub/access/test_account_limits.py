"""People and alert channels that are limited to named accounts, and the switcher."""

import pytest
from django.utils import timezone

from kibo.models import Entity
from notifications.models import Notification, Queue
from seller_orders import hooks
from seller_orders.models import Alias, Case, Order, Scan
from sellerhub import scope
from sellerhub.accounts import vault
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import Alert, Message, Target
from sellerhub.jobs.models import JobState
from sellerhub.staff import account_limits
from sellerhub.staff.models import AuditEntry, User
from sellerhub.subjects import Subject
from sellerhub.ui import filters
from tests.support import accounts, api, kibo, seller_orders
from tests.support.commands import run
from tests.support.messages import cancel_request, deliver, order_change
from tests.support.pages import fields_of, text_of

NORTHS, SOUTHS, NORTHS_CLEAR = map(seller_orders.order_id, (1, 2, 3))


def seller_with_request(name, order_id):
    account = accounts.offline(name, partner_id=name.upper())
    deliver(cancel_request(order_id, seller=name.upper()))
    return account


@pytest.fixture
def north(db):
    return seller_with_request("north", NORTHS)


@pytest.fixture
def south(db):
    return seller_with_request("south", SOUTHS)


@pytest.fixture
def nora(signed_in, north, south):
    browser = signed_in("nora", sees_all_accounts=False)
    browser.user.accounts.add(north)
    return browser


def save_person(staff, person, **typed):
    fields = {"username": person.username, "standing": "operator", "is_active": "on"}
    return text_of(staff.post(f"/people/{person.pk}/", fields | typed, follow=True))


def listed(browser, url="/cancels/"):
    return [one for one in (NORTHS, SOUTHS) if one in browser.get(url).text]


def switch(browser, account, section=""):
    return browser.post("/switch-account/", {"account": account.pk, "section": section})


def test_a_limit_is_set_and_lifted_under_people(staff, signed_in, north, south, monkeypatch):
    monkeypatch.setattr(account_limits, "WARNINGS", [lambda ids: [f"Shares with {len(ids)}."]])
    browser = signed_in("nora")
    assert listed(browser) == [NORTHS, SOUTHS]
    page = save_person(staff, browser.user, sees_all_accounts=False, accounts=[north.pk])
    assert "Shares with 1." in page
    assert "nora Operator north" in page
    assert AuditEntry.objects.last().text == "Changed nora: operator. Sees: north."
    assert listed(browser) == [NORTHS]
    assert browser.get(seller_orders.url(2)).status_code == 404
    save_person(staff, browser.user, sees_all_accounts=True)
    assert AuditEntry.objects.last().text == "Changed nora: operator. Sees: All accounts."
    assert listed(browser) == [NORTHS, SOUTHS]


def test_a_new_person_is_limited_before_their_link_exists(staff, north):
    typed = {"username": "new", "standing": "viewer", "sees_all_accounts": False}
    page = staff.post("/people/new/", {**typed, "accounts": [north.pk]})
    assert "/welcome/" in page.text
    assert User.objects.get(username="new").account_ids == {north.pk}


def test_a_choice_that_contradicts_itself_is_refused(staff, nora, north):
    page = save_person(staff, nora.user, sees_all_accounts=True, accounts=[north.pk])
    assert "or untick these" in page
    page = save_person(staff, nora.user, standing="administrator", sees_all_accounts=False)
    assert "An administrator always sees all accounts" in page
    assert listed(nora) == [NORTHS]


def test_an_administrator_sees_all_whatever_is_stored(nora):
    run("make_administrator", "nora")
    assert listed(nora) == [NORTHS, SOUTHS]


def test_removing_a_persons_last_account_leaves_them_nothing(nora):
    spare = accounts.offline("spare", partner_id="SPARE")
    nora.user.accounts.set([spare])
    spare.delete()
    assert listed(nora) == []
    assert "You see no Amazon account" in text_of(nora.get("/"))


def test_a_limited_channel_gets_only_its_accounts_alerts(staff, north, south):
    target = Target.objects.create(name="Chat", sealed_url=vault.seal("json://127.0.0.1:9"))
    subjects = [north.subject, south.subject, Subject(None, "queue", "1")]
    reconcile("queue_failing", [Cause(one, "Earlier.", "/") for one in subjects])
    typed = {"name": "Chat", "active": "on", "sees_all_accounts": False, "accounts": [north.pk]}
    page = staff.post(f"/alerts/targets/{target.pk}/", typed, follow=True)
    assert "Saved the alert channel Chat. Sees: north." in text_of(page)
    with scope.limited_to([south.pk]):
        reconcile("inbox", [Cause(one, "Later.", "/") for one in subjects])
    waiting = Message.objects.order_by("pk").values_list("alert__account", "alert__text")
    assert list(waiting) == [(north.pk, "Earlier."), (north.pk, "Later.")]


def test_the_switcher_narrows_lists_counts_exports_and_actions(staff, north, south):
    assert switch(staff, north, "cancels").url == "/cancels/"
    for url in ("/", "/cancels/", "/orders/", "/inbox/", "/alerts/", "/orders/?export=csv"):
        assert SOUTHS not in staff.get(url).getvalue().decode(), url
        assert NORTHS in staff.get(url).getvalue().decode(), url
    assert 'data-count="count-cancels" value="1"' in " ".join(staff.get("/live/").text.split())
    review = staff.post("/cancels/review/", {"all": ""})
    assert review.url == f"/cancels/review/?ids={seller_orders.case(1).pk}"
    staff.post("/switch-account/", {"account": ""})
    assert listed(staff) == [NORTHS, SOUTHS]


@pytest.mark.parametrize("few_rows", [0, 1000])
def test_a_list_of_several_accounts_is_the_same_by_either_plan(few_rows, nora, monkeypatch):
    monkeypatch.setattr(filters, "FEW_ROWS", few_rows)
    nora.user.accounts.add(accounts.offline("spare", partner_id="SPARE"))
    assert listed(nora, "/orders/") == listed(nora) == [NORTHS]


def test_a_viewer_is_not_offered_to_dismiss_alerts(signed_in, north):
    Alert.objects.create(account=north, kind="kibo_return_opened", link="/")
    assert 'name="ids"' in signed_in("olga").get("/alerts/").text
    assert "dismiss" not in signed_in("vera", role="viewer").get("/alerts/").text


def test_the_switcher_hides_nothing_urgent_and_breaks_no_link(staff, north, south):
    switch(staff, north)
    page = staff.get("/scan/")
    assert "show only north . Waiting elsewhere: 1 in Cancels and 1 urgent alert" in text_of(page)
    assert "(2) Scan" in text_of(page)
    assert staff.get(Alert.objects.get(account=south).link, follow=True).status_code == 200
    assert staff.get("/search/", {"q": SOUTHS}).url == seller_orders.url(2)
    assert listed(staff, "/cancels/?account=south") == [SOUTHS]
    assert listed(staff, "/cancels/do-not-ship/") == [NORTHS, SOUTHS]
    assert seller_orders.scan(staff, SOUTHS) == ("stop", "requested")


def test_a_vendor_account_has_no_cancels_but_still_hears_of_them(staff, north):
    factory = accounts.offline("factory", "vendor", "")
    assert switch(staff, factory, "cancels").url == "/"
    assert "Waiting elsewhere: 1 in Cancels" in text_of(staff.get("/live/"))


def test_the_switcher_offers_and_keeps_only_a_persons_own_accounts(nora, north, south):
    assert "switch-account" not in nora.get("/").text
    assert switch(nora, south).status_code == 404
    nora.user.accounts.add(south)
    assert fields_of(nora.get("/cancels/"))["section"] == "cancels"
    switch(nora, south)
    nora.user.accounts.remove(south)
    assert listed(nora) == [NORTHS]
    assert "show only" not in nora.get("/").text


def test_scan_never_clears_a_parcel_for_hiding_one_of_its_orders(nora, north):
    deliver(order_change(NORTHS_CLEAR, seller="NORTH"))
    Order.objects.update(reread_at=None)
    cursor = {"caught_up": timezone.now().isoformat()}
    JobState.objects.create(job="order-catch-up", account=north, cursor=cursor)
    Alias.objects.create(code="BOX1", order_id=NORTHS_CLEAR)
    assert seller_orders.scan(nora, "BOX1") == ("ok", "clear")
    Alias.objects.create(code="BOX1", order_id=SOUTHS)
    page = nora.post("/scan/", {"code": "BOX1"})
    assert "NOT SURE This number also stands for an order outside your accounts" in text_of(page)
    assert SOUTHS not in page.text
    assert seller_orders.scan(nora, SOUTHS) == ("not_sure", "unknown")
    assert not Scan.objects.filter(order_id=SOUTHS).exists()


def test_the_record_of_scans_does_not_tell_anothers_order_from_an_unknown_one(nora, south):
    unknown, reader = "999-0000000-0000009", api.program("read", accounts=["north"])
    for code in (SOUTHS, unknown, NORTHS):
        seller_orders.scan(nora, code)

    def listed(query=""):
        return [one["order_id"] for one in reader.get(f"/api/v1/scans{query}").json()["results"]]

    assert listed() == [None, None, NORTHS]
    assert listed(f"?id={SOUTHS}") == listed(f"?id={unknown}") == []
    assert listed(f"?id={NORTHS}") == [NORTHS]
    deliver(order_change(unknown, seller="SOUTH"))
    assert listed() == [None, None, NORTHS]
    assert unknown in nora.get("/scan/").text


def test_a_limited_token_cannot_tell_anothers_order_from_an_unknown_one(north, south):
    station, unknown = api.program("verdicts", accounts=["north"]), "999-0000000-0000009"
    codes = [SOUTHS, unknown, NORTHS]
    *alike, own = api.post(station, "verdicts", {"codes": codes}).json()["results"]
    assert alike[0] | {"code": unknown} == alike[1]
    assert own["order_id"] == NORTHS
    unlimited = api.program("verdicts", name="all")
    assert unlimited.get(f"/api/v1/verdicts/{unknown}").json()["order_id"] == unknown


def test_a_scan_of_an_unknown_number_is_hidden_from_other_accounts(nora, north, south, staff):
    seller_orders.scan(nora, "W1")
    seller_orders.scan(staff, "W2")
    station = api.program("verdicts", accounts=["north"])
    for _ in range(2):
        station.get("/api/v1/verdicts/W3")

    def codes(*seen):
        with scope.limited_to([account.pk for account in seen] or None):
            return [scan.code for scan in Scan.objects.order_by("pk")]

    assert (codes(north), codes(south), codes()) == (["W1"], [], ["W1", "W2", "W3"])
    seller_orders.accept(
        nora, seller_orders.upload(nora, "/scan/aliases/", f"Order id,Alias\n{NORTHS},W2\n")
    )
    assert codes(north) == ["W1", "W2"]


def test_an_alias_file_cannot_name_another_accounts_order(nora):
    file = f"Order id,Alias\n{NORTHS},W1\n{SOUTHS},W2\n"
    preview = seller_orders.upload(nora, "/scan/aliases/", file)
    assert "Row 3: none of your accounts has this order" in text_of(preview)
    seller_orders.accept(nora, preview)
    assert list(Alias.objects.values_list("code", flat=True)) == ["W1"]


def test_kibos_warning_against_a_cancel_reaches_someone_who_does_not_see_kibo(north):
    tenant = kibo.add_tenant()
    Entity.objects.create(account=tenant.account, kind="order", key="1", amazon_order_id=NORTHS)
    with scope.limited_to([north.pk]):
        assert hooks.veto(Case.objects.get().order).startswith("Kibo fulfils this order")


def test_dismissing_ones_own_failed_messages_keeps_the_alert_for_the_others(nora):
    Notification.objects.update(state="failed")
    nora.post("/inbox/dismiss/?state=failed")
    assert seller_orders.alerts("inbox") == ["1 message could not be applied."]


def test_a_limited_person_hears_that_work_has_stopped_but_not_whose(nora, staff):
    Queue.objects.create(url="http://127.0.0.1:9/1/orders", last_error="It is gone.")
    JobState.objects.create(job="heartbeat", last_success_at=timezone.now())
    JobState.objects.create(job="inbox", failures=1, last_error="south is broken.")
    page = text_of(nora.get("/connections/"))
    assert "Data may be missing. “Read the queue orders”" in page
    assert "south" not in page
    assert "south is broken." in text_of(staff.get("/connections/"))
