"""Connecting, checking and disconnecting ShipStation, and restoring a backup."""

import shutil
from datetime import timedelta

import pytest
from django.utils import timezone

from sellerhub.accounts import vault
from sellerhub.accounts.models import Account
from sellerhub.dashboard import health
from sellerhub.errors import Problem
from shipstation.connecting import checkup, demo
from shipstation.holds.alerts import LABEL, STRAY_HOLDS
from shipstation.models import Connection
from simulator import shipstation as simulated
from simulator.scenario.seller import SellerStory
from simulator.scenario.shipstation import ShipStationStory
from simulator.scenario.story import SELLER
from tests.support import accounts
from tests.support.commands import run
from tests.support.messages import cancel_request, deliver
from tests.support.pages import text_of
from tests.support.seller_orders import alerts, close, hear, hold, order_id, place, requested
from tests.support.shipstation import connect, shown, sync

KEYS = {"key": simulated.KEY, "secret": simulated.SECRET}


@pytest.fixture
def offline(db, amazon, monkeypatch):
    monkeypatch.setenv("SHIPSTATION_API_KEY", simulated.KEY)
    monkeypatch.setenv("SHIPSTATION_API_SECRET", f" {simulated.SECRET}\n")
    return accounts.offline()


def add(*options):
    return run("add_shipstation", "--account", "shop", *options)


def test_the_command_connects_an_offline_account_and_sync_holds_its_open_cases(amazon, offline):
    amazon.shipstation.tags.clear()
    order = amazon.shipstation.take_in(order_id(1), store=simulated.SECOND_AMAZON_STORE)
    deliver(cancel_request(order_id(1)))
    said = add()
    assert "Amazon US and Amazon Canada" in said
    assert "Warning: ShipStation has no tag “Cancel requested”" in said
    run("sync")
    assert (order.status, shown()) == ("on_hold", "Held in ShipStation")
    assert (health.assess().needs_worker, health.assess().stale) == (True, [])
    add("--store", simulated.WEB_STORE)
    assert Connection.objects.get().store_ids == [simulated.WEB_STORE]


@pytest.mark.parametrize(
    ("options", "secret", "message"),
    [
        (["--store", "9"], simulated.SECRET, r"no store 9: choose among 4101 \(Amazon US\)"),
        ([], "wrong", "refused the API key and secret"),
        ([], "a\u200bb", "copy it again"),
        ([], "", "set SHIPSTATION_API_SECRET"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_saved(offline, monkeypatch, options, secret, message):
    monkeypatch.setenv("SHIPSTATION_API_SECRET", secret)
    with pytest.raises(Problem, match=message):
        add(*options)
    assert not Connection.objects.exists()


def test_a_redirect_is_not_followed(amazon, offline):
    amazon.faults.on("shipstation_redirects")
    with pytest.raises(Problem, match="never followed"):
        add()
    assert amazon.shipstation.calls == [("stores", 307)]


def test_the_page_connects_chooses_stores_and_disconnects_leaving_holds(
    amazon, seller, queue, staff
):
    page = f"/connections/shipstation/{seller.pk}/"
    assert page in staff.get("/connections/").text
    assert "Nothing was saved" in text_of(staff.post(page, KEYS | {"secret": "wrong"}))
    assert "Web shop" in text_of(staff.post(page, KEYS, follow=True))
    staff.post(page, {"stores": [simulated.AMAZON_STORE], "tag": "gift"})
    order = amazon.shipstation.take_in(order_id(1))
    (at_amazon,) = requested(amazon, 1)
    sync()
    assert order.tags == {72}
    assert "Amazon US 1 order Working" in text_of(staff.get("/connections/"))
    assert f"{order_id(1)}" in text_of(staff.get(f"{page}disconnect/"))
    staff.post(f"{page}disconnect/")
    assert (order.status, shown(), Connection.objects.count()) == ("on_hold", "", 0)
    connect(tag_name="Gift")
    sync()
    amazon.seller.ask_to_cancel(at_amazon, None)
    hear()
    sync()
    assert (order.status, order.tags) == ("awaiting_shipment", set())


def test_stalled_imports_and_an_expired_key_are_noticed_without_a_request(station, clock):
    station.imports_stopped_at = timezone.now() - timedelta(hours=7)
    assert "last imported from Amazon US 7 h ago" in list(checkup.findings())[1].text
    station.secret = "another"
    clock(minutes=16)
    with pytest.raises(Problem, match="ShipStation for shop: ShipStation refused"):
        sync()
    assert [finding.level for finding in checkup.findings()] == ["problem"]
    assert "Reach ShipStation" in [check.label for check in health.assess().stale]
    station.secret = simulated.SECRET
    sync()
    assert Connection.objects.get().error == ""


@pytest.mark.django_db(transaction=True)
def test_after_a_restore_holds_are_still_ours_and_one_without_a_case_is_reported(
    amazon, station, clock, tmp_path
):
    known, lost = station.take_in(order_id(1)), station.take_in(order_id(2))
    (at_amazon,) = requested(amazon, 1)
    run("backup", tmp_path / "backup")
    requested(amazon, 2)
    sync()
    run("restore", tmp_path / "backup", "--overwrite")
    sync()
    assert shown() == "Held in ShipStation"
    assert f"in ShipStation: {order_id(2)}." in alerts(STRAY_HOLDS)[0]
    amazon.seller.ask_to_cancel(at_amazon, None)
    hear()
    lost.restore()
    clock(minutes=6)
    sync()
    assert (known.status, known.tags, alerts(STRAY_HOLDS)) == ("awaiting_shipment", set(), [])


def test_the_demo_shows_our_hold_a_colleagues_and_a_label(db, amazon, clock):
    story = ShipStationStory(amazon)
    SellerStory(amazon).make_past()
    story.make_past()
    accounts.connected(amazon, "shop", "seller", SELLER)
    run("sync", "order-catch-up")
    demo.connect(amazon.setup)
    sync()
    states = Account.objects.get().shipstation.watches.values_list("state", flat=True)
    assert (set(states), len(alerts(LABEL))) == ({"held", "their_hold", "labelled"}, 1)


def test_a_persons_hold_is_placed_and_released_across_a_key_rotation(
    amazon, station, staff, settings, tmp_path
):
    shutil.copy(vault.key_file(), tmp_path)
    settings.DATA_DIR = tmp_path
    order = station.take_in(order_id(1))
    place(amazon, 1)
    hear()
    hold(staff)
    sync()
    sealed = Connection.objects.get().sealed_secret
    run("rotate_key")
    assert (order.status, Connection.objects.get().sealed_secret == sealed) == ("on_hold", False)
    close(staff, "released")
    sync()
    assert order.status == "awaiting_shipment"
