"""The demo's Kibo tenant."""

import pytest
import requests

from kibo.entities.alerts import RETURN_OPENED, SHIPMENT_MOVED
from kibo.models import Entity
from kibo.tenants import demo
from notifications.models import Queue
from simulator.scenario.kibo import KiboStory
from simulator.scenario.seller import SellerStory
from simulator.scenario.story import SELLER
from tests.support import accounts
from tests.support.commands import run
from tests.support.kibo import alerts, summaries
from tests.support.waiting import until


@pytest.mark.django_db(transaction=True)
def test_the_demo_shows_every_kind_and_both_alerts_and_goes_on(simulated, amazon, live_server):
    story = KiboStory(amazon)
    SellerStory(amazon).make_past()
    story.make_past()
    setup = requests.get(f"{simulated.url}/simulator/setup").json()
    accounts.offline(partner_id=SELLER)
    Queue.objects.create(url=setup["queue_url"])
    run("sync", "queue")
    demo.add_tenant(setup | {"url": live_server.url})
    kinds = set(Entity.objects.exclude(read_at=None).values_list("kind", flat=True))
    assert kinds == {"order", "shipment", "return", "product"}
    assert (len(alerts(SHIPMENT_MOVED)), len(alerts(RETURN_OPENED))) == (1, 1)

    for tick in range(1, 41):
        story.step(tick)
    until(lambda: len(summaries()) == len(simulated.events.log))


def test_the_simulator_refuses_a_subscription_without_a_valid_address(simulated):
    address = simulated.setup("acme")["subscription_url"]
    assert requests.post(address, json={"url": "not an address"}).status_code == 400
