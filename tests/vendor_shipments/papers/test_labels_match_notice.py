"""Amazon charges for a carton whose label differs from its notice."""

import json
import re

from tests.support import notices, papers
from tests.support.purchase_orders import send


def test_the_labels_scan_as_the_ssccs_that_amazon_was_sent(shipment, amazon, staff):
    before = papers.ssccs(papers.labels(shipment))
    notices.submit(staff, shipment, arn="5501234567")
    send()
    [notice] = amazon.shipments.ledger
    containers = json.dumps([notice["cartons"], notice["pallets"]])
    sent = re.findall(r'"containerIdentificationNumber": "(\d{20})"', containers)
    assert len(set(sent)) == 4
    assert before == sent
    assert papers.ssccs(papers.labels(shipment)) == sent
