"""A request leaves the lists only when Amazon's record or a valid decision accounts for it."""

from datetime import timedelta

import pytest
from django.utils import timezone

from seller_orders import hooks
from seller_orders.models import Policy
from sellerhub.alerts.kinds import KINDS
from sellerhub.alerts.models import Alert
from sellerhub.outbox.models import Submission
from sellerhub.webhooks.models import Delivery, Webhook
from simulator.seller.orders import Package
from tests.support.commands import export, run
from tests.support.pages import fields_of, text_of
from tests.support.replaying import replayed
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
    review_form,
    scan,
    send,
    ship,
    states,
    url,
)
from tests.support.waiting import later

pytestmark = pytest.mark.usefixtures("queue")
SHIPPED, ITEMS = "cancel_shipped", "cancel_items"
TRACKING, OTHER_TRACKING = "1Z999AA10123456784", "1Z999AA10123456795"


def ask(amazon, order, *lines):
    amazon.seller.ask_to_cancel(order, items=[order.items[line] for line in lines])
    hear()


def withdraw(amazon, order, *lines):
    amazon.seller.ask_to_cancel(order, None, items=[order.items[line] for line in lines])
    hear()


def ship_elsewhere(amazon, order):
    amazon.seller.set_status(order, "Shipped")
    hear()


def cancel_item(amazon, order, line):
    order.items[line].quantity = 0
    amazon.seller.set_status(order, order.status)
    hear()


def step(staff, name, **fields):
    return text_of(staff.post(url(1, f"steps/{name}/"), fields, follow=True))


def resolve(staff, **typed):
    return fill_in(staff, url(1, "resolve/"), **typed)


def is_on_today(staff):
    return order_id(1) in text_of(staff.get("/"))


def last_webhook():
    delivery = Delivery.objects.latest("pk")
    return delivery.event, [item["sku"] for item in delivery.data["leave_out"]]


@pytest.fixture
@replayed
def rest(amazon, staff):
    """An order of which the buyer cancels the TENT, closed with "Ship the rest"."""
    Webhook.objects.create(name="WMS", topics=["holds"])
    order = place(amazon, skus=("TENT", "LAMP"))
    catch_up()
    ask(amazon, order, 0)
    run("sync", "order-details")
    close(staff, "ship_rest")
    return order


class TestShippedDespiteTheCase:
    def test_the_shipment_is_an_urgent_alert_until_a_person_resolves_it(self, amazon, staff):
        (order,) = requested(amazon, 1)
        ship_elsewhere(amazon, order)
        with later(days=3):
            refresh_cases()
        (text,) = alerts(SHIPPED)
        assert KINDS[SHIPPED].urgent
        assert "ask the buyer to refuse or return it" in text
        assert text in text_of(staff.get("/"))
        assert "1 closed case needs a follow-up" in text_of(staff.get("/cancels/"))
        assert order.id in staff.get("/cancels/?outcome=follow_up").text
        assert "first Resolved “Recall or refund it”. Refunded" in resolve(staff, note="Refunded")
        ship_elsewhere(amazon, order)
        refresh_cases()
        assert not is_on_today(staff)
        assert "Nothing is left to resolve" in resolve(staff)

    def test_a_request_that_arrives_together_with_the_shipment_alerts(self, amazon):
        order = place(amazon)
        amazon.seller.ask_to_cancel(order)
        ship_elsewhere(amazon, order)
        assert len(alerts(SHIPPED)) == 1

    def test_an_order_that_ships_while_the_review_is_open_alerts(self, amazon, staff):
        (order,) = requested(amazon, 1)
        form = review_form(staff)
        ship_elsewhere(amazon, order)
        staff.post("/cancels/send/", form)
        assert (states(), len(alerts(SHIPPED))) == ([], 1)

    def test_a_held_order_alerts(self, amazon, staff):
        order = place(amazon)
        hear()
        hold(staff)
        ship_elsewhere(amazon, order)
        assert "shipped although it was on hold" in alerts(SHIPPED)[0]

    @pytest.mark.parametrize("ending", ["withdrawn", "with_carrier", "shipped"])
    def test_a_persons_decision_covers_the_shipment(self, ending, amazon, staff):
        (order,) = requested(amazon, 1)
        close(staff, ending)
        ship_elsewhere(amazon, order)
        assert not is_on_today(staff)

    def test_a_decision_does_not_cover_a_later_request(self, amazon, staff):
        (order,) = requested(amazon, 1)
        close(staff, "withdrawn")
        amazon.seller.ask_to_cancel(order, None)
        amazon.seller.ask_to_cancel(order)
        ship_elsewhere(amazon, order)
        assert len(alerts(SHIPPED)) == 1

    def test_a_request_that_the_buyer_withdrew_first_raises_no_alert(self, amazon, staff):
        (order,) = requested(amazon, 1)
        amazon.seller.ask_to_cancel(order, None)
        ship_elsewhere(amazon, order)
        assert not is_on_today(staff)

    def test_an_item_that_was_cancelled_in_time_raises_no_alert(self, amazon, staff):
        order = place(amazon, skus=("TENT", "LAMP"))
        ask(amazon, order, 0)
        cancel_item(amazon, order, 0)
        ship_elsewhere(amazon, order)
        assert not is_on_today(staff)


def withdraw_shipment(amazon, staff):
    staff.post(f"/submissions/{Submission.objects.latest('pk').pk}/withdraw/")


def refuse_shipment(amazon, staff):
    amazon.faults.on("passing_400", operation="confirmShipment")
    send()


def give_up_on_shipment(amazon, staff):
    amazon.faults.on("drop_before", operation="confirmShipment")
    send()
    refresh_cases()
    assert not case().is_open
    staff.post(f"/submissions/{Submission.objects.latest('pk').pk}/dismiss/")


class TestOverride:
    @pytest.mark.parametrize("fail", [withdraw_shipment, refuse_shipment, give_up_on_shipment])
    def test_the_case_reopens_when_its_shipment_fails(self, fail, amazon, staff):
        Webhook.objects.create(name="WMS", topics=["holds"])
        requested(amazon, 1)
        ship(staff, tracking=TRACKING, override="Custom made")
        fail(amazon, staff)
        assert case().is_open
        assert scan(staff, order_id(1)) == ("stop", "requested")
        assert last_webhook() == ("order.hold", [])
        assert "the shipment did not go through" in text_of(staff.get(url()))

    def test_a_hold_comes_back(self, amazon, staff):
        place(amazon)
        hear()
        hold(staff)
        ship(staff, tracking=TRACKING, override="Custom made")
        withdraw_shipment(amazon, staff)
        refresh_cases()
        assert scan(staff, order_id(1)) == ("stop", "held")

    def test_an_earlier_package_does_not_keep_the_case_closed(self, amazon, staff):
        order = place(amazon, quantity=2)
        hear()
        ship(staff, tracking=TRACKING, units={"TENT": 1})
        send()
        ask(amazon, order)
        ship(staff, tracking=OTHER_TRACKING, override="Custom made")
        refuse_shipment(amazon, staff)
        refresh_cases()
        assert (states("shipment"), case().is_open) == (["confirmed", "refused"], True)

    def test_a_second_override_holds(self, amazon, staff):
        requested(amazon, 1)
        ship(staff, tracking=TRACKING, override="Custom made")
        refuse_shipment(amazon, staff)
        refresh_cases()
        ship(staff, tracking=TRACKING, override="Custom made")
        send()
        refresh_cases()
        assert states("shipment") == ["refused", "confirmed"]
        assert not is_on_today(staff)

    def test_a_parcel_that_is_with_the_carrier_stays_there(self, amazon, staff):
        requested(amazon, 1)
        close(staff, "with_carrier")
        ship(staff, tracking=TRACKING)
        refuse_shipment(amazon, staff)
        refresh_cases()
        assert case().outcome == "with_carrier"


class TestShipTheRest:
    def test_the_case_stays_visible_until_amazon_shows_the_item_cancelled(
        self, rest, amazon, staff
    ):
        ship(staff, tracking=TRACKING)
        send()
        refresh_cases()
        assert f"Cancel TENT of order {rest.id} in Seller Central" in text_of(staff.get("/"))
        assert "Cancel the items" in text_of(staff.get("/cancels/"))
        cancel_item(amazon, rest, 0)
        assert not is_on_today(staff)
        assert rest.id not in staff.get("/cancels/").text

    def test_a_person_can_resolve_it_and_the_item_still_stays_out(self, rest, amazon, staff):
        assert is_on_today(staff)
        resolve(staff)
        withdraw(amazon, rest)
        assert not is_on_today(staff)
        assert scan(staff, rest.id) == ("not_sure", "ship_rest")

    def test_an_item_that_the_buyer_wants_again_goes_into_the_parcel(self, rest, amazon, staff):
        withdraw(amazon, rest)
        assert scan(staff, rest.id) == ("not_sure", "unconfirmed")
        run("sync", "order-details")
        assert scan(staff, rest.id) == ("ok", "clear")
        assert "wants TENT after all" in export("scans")[-1]["text"]
        assert export("do-not-ship") == []
        assert last_webhook() == ("order.release", [])
        assert "withdrew the request for TENT" in alerts(ITEMS)[0]
        ship(staff, tracking=TRACKING)
        send()
        assert (rest.status, is_on_today(staff)) == ("Shipped", False)

    def test_a_person_can_resolve_an_item_that_is_wanted_again(self, rest, amazon, staff):
        withdraw(amazon, rest)
        assert is_on_today(staff)
        resolve(staff)
        refresh_cases()
        assert not is_on_today(staff)

    def test_a_read_tells_a_cancelled_item_from_a_withdrawal(self, rest, amazon, staff):
        withdraw(amazon, rest)
        rest.items[0].quantity = 0
        run("sync", "order-details")
        assert last_webhook() == ("order.release", ["TENT"])
        assert (scan(staff, rest.id), alerts(ITEMS)) == (("not_sure", "ship_rest"), [])

    def test_of_two_items_only_the_withdrawn_one_goes_back_in(self, amazon, staff):
        Webhook.objects.create(name="WMS", topics=["holds"])
        order = place(amazon, skus=("TENT", "LAMP", "MAT"))
        ask(amazon, order, 0, 1)
        close(staff, "ship_rest")
        withdraw(amazon, order, 0)
        assert [row["skus"] for row in export("do-not-ship")] == ["LAMP"]
        assert last_webhook() == ("order.release", ["LAMP"])
        ask(amazon, order, 0)
        assert case().is_open

    @pytest.mark.parametrize("is_whole_order", [True, False])
    def test_an_item_that_ships_anyway_alerts(self, is_whole_order, rest, amazon):
        rest.packages["1"] = Package("UPS", TRACKING, timezone.now(), {rest.items[0].id: 1})
        amazon.seller.set_status(rest, "Shipped" if is_whole_order else "PartiallyShipped")
        hear()
        assert "shipped although the buyer asked to cancel TENT" in alerts(SHIPPED)[0]
        assert alerts(ITEMS) == []

    def test_resolving_cannot_cover_what_happened_since_the_page(self, rest, amazon, staff):
        form = fields_of(staff.get(url(1, "resolve/")))
        ship_elsewhere(amazon, rest)
        page = staff.post(url(1, "resolve/"), form, follow=True)
        assert "has changed meanwhile" in text_of(page)
        assert len(alerts(SHIPPED)) == 1


class TestAParcelThatIsFoundLate:
    @pytest.fixture
    def import_alias(self, amazon, staff, tmp_path):
        """Reveals that the requested order was scanned, under a number that was then unknown."""
        scan(staff, "WH-1")
        requested(amazon, 1)
        file = tmp_path / "aliases.csv"
        file.write_text(f"Order id,Alias\n{order_id(1)},WH-1\n")
        return lambda: run("import_aliases", file)

    def test_an_open_review_has_to_be_looked_at_again(self, import_alias, staff):
        form = review_form(staff)
        import_alias()
        page = text_of(staff.post("/cancels/send/", form, follow=True))
        assert "pull it, and then look again" in page
        assert (states(), case().stopped_at) == ([], None)
        cancel_all(staff, tick_all=True)
        assert (states(), case().needs_pulling) == (["pending"], False)

    def test_an_open_order_page_has_to_be_looked_at_again(self, import_alias, staff):
        form = fields_of(staff.get(url()))
        import_alias()
        assert "look again" in step(staff, "stop", **form)
        step(staff, "stop", **fields_of(staff.get(url())))
        assert case().step[0] == "Warehouse stopped"

    def test_an_open_list_has_to_be_looked_at_again(self, import_alias, staff):
        ticked = {"ids": case().pk}
        form = fields_of(staff.get("/cancels/")) | ticked
        import_alias()
        assert "look again" in text_of(staff.post("/cancels/steps/stop/", form, follow=True))
        staff.post("/cancels/steps/stop/", fields_of(staff.get("/cancels/")) | ticked)
        assert case().step[0] == "Warehouse stopped"

    def test_an_earlier_stop_does_not_cover_it(self, import_alias, staff):
        step(staff, "stop")
        import_alias()
        page = text_of(staff.get(url()))
        assert "pull it" in page
        assert "Mark the warehouse stopped" in page

    def test_it_alerts_after_the_cancel_too(self, import_alias, staff):
        cancel_all(staff)
        send()
        import_alias()
        refresh_cases()
        assert "pull it" in alerts("cancel_packed")[0]


def test_a_warning_that_came_while_the_review_was_open_has_to_be_read(amazon, staff, monkeypatch):
    requested(amazon, 1)
    form = review_form(staff)
    monkeypatch.setattr(hooks, "AUTO_CANCEL_VETOES", [lambda _order: "The shop is picking it."])
    staff.post("/cancels/send/", form)
    assert states() == []
    cancel_all(staff)
    assert states() == ["pending"]


def test_an_ok_that_depends_on_a_persons_decision_says_so(amazon, staff):
    requested(amazon, 1)
    catch_up()
    run("sync", "order-details")
    assert "Amazon still shows the request" in close(staff, "withdrawn")
    assert scan(staff, order_id(1)) == ("ok", "clear")
    assert "A person has recorded" in export("scans")[0]["text"]


class TestARequestThatGrows:
    def openings(self):
        return Alert.objects.filter(kind="cancel_request").count()

    def test_a_partial_request_that_becomes_whole_is_announced_once_more(self, amazon, staff):
        order = place(amazon, skus=("TENT", "LAMP"))
        ask(amazon, order, 0)
        step(staff, "claim")
        ask(amazon, order, 1)
        run("sync", "order-details", "cancel-desk")
        assert alerts("cancel_request") == [
            f"The buyer asks to cancel order {order.id}: do not ship it."
        ]
        assert (self.openings(), case().step[0]) == (2, "Claimed")

    def test_a_request_for_a_held_order_is_announced(self, amazon, staff):
        order = place(amazon)
        hear()
        hold(staff)
        ask(amazon, order)
        assert self.openings() == 2

    def test_a_request_that_shrinks_is_not_announced_again(self, amazon):
        (order,) = requested(amazon, 1, skus=("TENT", "LAMP"))
        withdraw(amazon, order, 1)
        assert self.openings() == 1

    def test_automatic_cancelling_waits_its_full_time(self, amazon):
        Policy.objects.create(pk=1, auto_cancel_since=timezone.now() - timedelta(days=1))
        order = place(amazon, skus=("TENT", "LAMP"))
        ask(amazon, order, 0)
        with later(hours=1):
            ask(amazon, order, 1)
            refresh_cases()
            assert states() == []
        with later(minutes=91):
            refresh_cases()
        assert states() == ["pending"]


class TestReopening:
    @pytest.mark.parametrize("ending", ["released", "with_carrier", "shipped"])
    def test_a_hold_that_was_closed_by_mistake_comes_back(self, ending, amazon, staff):
        place(amazon)
        hear()
        hold(staff, reason="By phone")
        assert "Reopen" in close(staff, ending)
        step(staff, "reopen")
        assert "By phone" in step(staff, "reopen")
        assert scan(staff, order_id(1)) == ("stop", "held")

    def test_a_hold_that_ended_before_the_request_is_not_restored(self, amazon, staff):
        order = place(amazon)
        hear()
        hold(staff)
        close(staff, "released")
        ask(amazon, order)
        close(staff, "withdrawn")
        step(staff, "reopen")
        withdraw(amazon, order)
        assert case().outcome == "withdrawn"

    def test_the_hold_of_a_shipped_order_is_not_restored(self, amazon, staff):
        order = place(amazon)
        hear()
        hold(staff)
        close(staff, "released")
        ship_elsewhere(amazon, order)
        assert "already shipped" in step(staff, "reopen")
        assert case().outcome == "released"
