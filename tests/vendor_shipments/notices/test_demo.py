import pytest

from simulator.scenario.story import VENDOR
from simulator.scenario.vendor import VendorStory
from tests.support import accounts
from tests.support.commands import run
from tests.support.notices import states
from tests.support.purchase_orders import send
from vendor_orders import demo as orders_demo
from vendor_shipments import demo


@pytest.mark.django_db
def test_the_demo_has_shipments_in_several_states_and_pos_left_to_plan(amazon, staff):
    VendorStory(amazon).make_past()
    accounts.connected(amazon, "Copperleaf Kitchen", "vendor", VENDOR)
    run("sync", "po-created", "po-status")
    orders_demo.fill(amazon.setup)
    demo.fill(amazon.setup)
    send()
    assert sorted(states().values()) == ["confirmed", "confirmed", "draft", "draft", "refused"]
    assert "grossShipmentWeight" in amazon.shipments.ledger[0]["shipmentMeasurements"]
    assert len(staff.get("/shipments/").context["proposals"]) >= 3
