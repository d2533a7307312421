"""What people do to a case, what reopens it, and how it escalates when nobody acts."""

from datetime import timedelta

import pytest

from notifications.models import Notification
from seller_orders import hooks
from seller_orders.models import Policy
from sellerhub.alerts.kinds import KINDS
from sellerhub.staff.models import User
from sellerhub.webhooks.models import Delivery, Webhook
from tests.support.commands import export, run
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import (
    alerts,
    cancel_all,
    case,
    catch_up,
    close,
    fill_in,
    hear,
    hold,
    order_id,
    place,
    refresh_cases,
    requested,
    scan,
    send,
    states,
    url,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")
STEPS = ("cancel_unclaimed", "cancel_left", "cancel_ship_by")


def step(staff, name, number=1):
    return text_of(staff.post(url(number, f"steps/{name}/"), follow=True))


def test_a_case_goes_through_its_steps_and_the_history_lists_them(amazon, staff):
    requested(amazon, 1)
    seen = [case().step[0]]
    for act in (
        lambda: step(staff, "claim"),
        lambda: step(staff, "stop"),
        lambda: cancel_all(staff),
        lambda: run("sync", "outbox"),
        send,
    ):
        act()
        seen.append(case().step[0])
    assert seen == [
        "Unclaimed",
        "Claimed",
        "Warehouse stopped",
        "Cancelling",
        "Cancel sent",
        "Cancelled",
    ]
    page = staff.post(url(), {"text": "<b>Rang</b> the dock"}, follow=True)
    assert "<b>Rang" not in page.text
    history = text_of(page).partition("History")[2]
    told = [
        "Note: <b>Rang",
        "Cancel: Confirmed by Amazon",
        "Sent the cancel",
        "stopped",
        "Claimed",
        "asks to",
    ]
    assert sorted(told, key=history.index) == told


def test_the_reason_and_the_titles_are_read_for_a_new_request(amazon, staff):
    requested(amazon, 1)
    run("sync", "order-details")
    run("sync", "order-details")
    assert "“Ordered by mistake”" in text_of(staff.get(url()))
    assert (case().order.items.get().title, len(amazon.calls("getOrder"))) == ("Tent", 1)


def test_a_claim_is_taken_from_a_colleague_only_on_purpose(amazon, staff, user):
    requested(amazon, 1, 2)
    step(staff, "claim")
    staff.force_login(User.objects.create_user("second"))
    page = text_of(
        staff.post("/cancels/steps/claim/", {"ids": [case(1).pk, case(2).pk]}, follow=True)
    )
    assert ("first has claimed it" in page, "Claimed 1 case" in page) == (True, True)
    assert order_id(1) not in text_of(staff.get("/cancels/?owner=me"))
    assert "Took it over from first" in step(staff, "take-over")
    step(staff, "give-up")
    assert case().owner is None


def test_what_people_did_survives_a_replay(amazon, staff):
    requested(amazon, 1, 2)
    step(staff, "stop")
    close(staff, "with_carrier", 2)
    before = export("cancel-cases")
    for message in Notification.objects.all():
        assert staff.post(f"/inbox/{message.pk}/replay/").status_code == 302
    assert export("cancel-cases") == before
    assert [row["step"] for row in before] == ["Warehouse stopped", "Already with the carrier"]


@pytest.mark.parametrize("ending", ["withdrawn", "with_carrier", "shipped"])
def test_a_named_outcome_closes_the_alert_and_outlasts_the_shipment(ending, amazon, staff):
    (order,) = requested(amazon, 1)
    close(staff, ending)
    amazon.seller.set_status(order, "Unshipped")
    hear()
    assert (case().outcome, alerts("cancel_request")) == (ending, [])
    amazon.seller.set_status(order, "Shipped")
    hear()
    assert case().outcome == ending


def test_without_a_decision_the_outcome_follows_amazons_record(amazon):
    shipped, withdrawn = requested(amazon, 1, 2)
    amazon.seller.set_status(shipped, "Shipped")
    amazon.seller.ask_to_cancel(withdrawn, None)
    hear()
    assert [case(number).step[0] for number in (1, 2)] == [
        "Shipped anyway",
        "Withdrawn by the buyer",
    ]


def test_ship_the_rest_reopens_when_the_buyer_asks_for_more(amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP", "MAT"))
    amazon.seller.ask_to_cancel(order, items=order.items[:1])
    hear()
    step(staff, "stop")
    close(staff, "ship_rest")
    assert scan(staff, order.id) == ("not_sure", "ship_rest")
    amazon.seller.ask_to_cancel(order, items=order.items[1:2])
    hear()
    assert (case().step[0], len(alerts("cancel_request"))) == ("Unclaimed", 1)


def test_a_person_or_a_new_request_reopens_a_closed_case(amazon, staff):
    (order,) = requested(amazon, 1)
    close(staff, "withdrawn")
    step(staff, "reopen")
    assert case().is_open
    close(staff, "withdrawn")
    amazon.seller.ask_to_cancel(order, None)
    amazon.seller.ask_to_cancel(order)
    hear()
    assert case().is_open


def test_releasing_a_hold_cannot_close_a_request_that_came_meanwhile(amazon, staff):
    order = place(amazon)
    hear()
    hold(staff)
    form = fields_of(staff.get(url(1, "close/")))
    amazon.seller.ask_to_cancel(order)
    hear()
    for ending in ("released", "with_carrier"):
        staff.post(url(1, "close/"), form | {"ending": ending})
        assert case().is_open


def test_a_hold_is_a_case_until_it_is_released(amazon, staff):
    place(amazon)
    catch_up()
    assert "counts against your cancellation rate" in text_of(staff.get(url(1, "hold/")))
    assert "required" in hold(staff, reason=" ")
    hold(staff)
    assert alerts("cancel_request") == [f"Order {order_id(1)} is on hold: do not ship it."]
    assert (case().step[0], export("cancel-requests")) == ("Claimed", [])
    assert order_id(1) in staff.get("/cancels/").text
    close(staff, "released")
    assert (case().outcome, scan(staff, order_id(1))[0]) == ("released", "ok")


def test_a_cancel_in_flight_keeps_the_case_open_whatever_the_buyer_says(amazon, staff):
    (order,) = requested(amazon, 1)
    cancel_all(staff)
    assert "being sent to Amazon" in close(staff, "withdrawn")
    amazon.seller.ask_to_cancel(order, None)
    hear()
    assert case().is_open
    send()
    refresh_cases()
    assert (states(), case().outcome) == (["withdrawn"], "withdrawn")


@pytest.mark.parametrize("past", ["asked", "never asked", "stopped once, and let go"])
def test_a_packed_order_that_is_cancelled_elsewhere_alerts_until_it_is_pulled(past, amazon, staff):
    order = place(amazon)
    Webhook.objects.create(name="WMS", topics=["holds"])
    if past == "stopped once, and let go":
        hear()
        hold(staff)
        step(staff, "stop")
        close(staff, "released")
    scan(staff, order.id)
    if past == "asked":
        amazon.seller.ask_to_cancel(order)
    amazon.seller.set_status(order, "Canceled")
    hear()
    refresh_cases()
    assert "pull it" in alerts("cancel_packed")[0]
    assert "It is pulled" in staff.get(url()).text
    assert Delivery.objects.latest("pk").event == "order.closed"
    assert "It is pulled" not in step(staff, "stop")
    refresh_cases()
    assert alerts("cancel_packed") == []


@pytest.mark.parametrize("is_decided", [True, False])
def test_an_item_cancelled_in_seller_central_stays_out_of_the_parcel(is_decided, amazon, staff):
    order = place(amazon, skus=("TENT", "LAMP"))
    catch_up()
    amazon.seller.ask_to_cancel(order, items=order.items[:1])
    hear()
    if is_decided:
        close(staff, "ship_rest")
    order.items[0].quantity = 0
    amazon.seller.ask_to_cancel(order, None)
    hear()
    run("sync", "order-details")
    assert "the parcel has no TENT" in text_of(staff.post("/scan/", {"code": order.id}))


def test_the_order_page_shows_the_sections_of_other_apps(amazon, staff, monkeypatch):
    section = ("seller_orders/row_errors.html", {"errors": ["Picked in Kibo"]})
    monkeypatch.setattr(hooks, "SECTIONS", [lambda _: None, lambda _: section])
    requested(amazon, 1)
    assert "Picked in Kibo" in staff.get(url()).text


def test_each_step_of_escalation_is_its_own_kind_and_ends_with_its_cause(amazon, staff):
    def raised():
        refresh_cases()
        return [kind for kind in STEPS if alerts(kind)]

    requested(amazon, 1, handling=timedelta(hours=4))
    assert (raised(), set(STEPS) <= KINDS.keys()) == ([], True)
    with later(minutes=16):
        assert raised() == ["cancel_unclaimed"]
        step(staff, "claim")
        assert raised() == []
    with later(minutes=47):
        assert raised() == ["cancel_left"]
    with later(hours=2):
        staff.post(url(), {"text": "Still looking"})
        assert raised() == ["cancel_ship_by"]
        cancel_all(staff)
        assert raised() == []


@pytest.mark.parametrize("address", ["/cancels/settings/", "/shipping-software/"])
def test_only_administrators_change_the_settings(address, client):
    client.force_login(User.objects.create_user("packer"))
    assert [client.get(address).status_code, client.post(address).status_code] == [403, 403]


def test_the_warehouse_scans_and_stops_and_leaves_the_rest_to_an_operator(amazon, staff, user):
    requested(amazon, 1)
    staff.force_login(User.objects.create_user("packer", role="warehouse"))
    assert scan(staff, order_id(1))[0] == "stop"
    step(staff, "stop")
    assert (case().step[0], case().owner) == ("Warehouse stopped", None)
    for address in ("/cancels/send/", url(1, "steps/reopen/"), url(1, "close/"), url(1, "ship/")):
        assert staff.post(address).status_code == 403
    staff.force_login(user)
    cancel_all(staff)
    assert case().owner == user


def test_a_bad_setting_is_refused(staff):
    assert "greater than or equal to 1" in fill_in(staff, "/cancels/settings/", left_minutes=0)
    assert not Policy.objects.exists()


def test_a_partial_request_and_a_hold_each_link_to_their_own_outcome(amazon, staff):
    order, _ = place(amazon, 1, skus=("TENT", "LAMP")), place(amazon, 2)
    amazon.seller.ask_to_cancel(order, items=order.items[1:])
    hear()
    hold(staff, 2)
    assert "LAMP Cancel only this Part of the order" in text_of(staff.get("/cancels/"))
    buttons = [(1, "ship_rest", "Ship the rest"), (2, "released", "Release the hold")]
    for number, ending, words in buttons:
        address = url(number, f"close/?ending={ending}")
        assert address in staff.get(url(number)).text
        assert f"{words}…" in text_of(staff.get(url(number)))
        assert f"<h1>{words}</h1>" in staff.get(address).text
        assert staff.get(address).context["form"]["ending"].value() == ending


def test_a_read_that_repeats_a_notification_adds_nothing_to_the_history(amazon, staff):
    place(amazon)
    hear()
    catch_up()
    assert [one.text for one in staff.get(url()).context["events"]()] == ["Unshipped."]


def test_the_review_warns_of_a_shipment_that_another_system_is_preparing(
    amazon, staff, monkeypatch
):
    monkeypatch.setattr(hooks, "AUTO_CANCEL_VETOES", [lambda _order: "The shop is picking it."])
    requested(amazon, 1)
    review = staff.post("/cancels/review/?outcome=all", {"all": ""}, follow=True)
    assert "The shop is picking it." in text_of(review)


def test_a_read_that_amazon_fails_is_tried_again_within_minutes(amazon, staff):
    requested(amazon, 1)
    amazon.faults.on("server_error", operation="getOrder", times=None)
    run("sync", "order-details")
    amazon.faults.off()
    assert case().reason == ""
    with later(minutes=2):
        run("sync", "order-details")
    assert case().reason == "Ordered by mistake"
