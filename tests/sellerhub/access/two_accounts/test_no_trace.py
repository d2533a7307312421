"""Nothing that one customer's operator or token can ask for shows or changes the other's."""

import re
from types import SimpleNamespace

import pytest
import time_machine
from django.utils import timezone

from seller_orders.models import Order
from sellerhub.accounts.models import Application
from tests.sellerhub.access.two_accounts import careless_urls, customers, requests, traces
from vendor_orders.workbench import spreadsheet

SHARED = {Application}  # both have authorised the agency's app


@pytest.fixture
def both(db, amazon, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(spreadsheet, "secrets", SimpleNamespace(token_hex=str))  # a workbook's id
    built = customers.build("north", 7001, amazon), customers.build("south", 8001, amazon)
    with time_machine.travel(timezone.now(), tick=False):  # or times would be differences
        yield built


def test_no_route_export_or_api_path_has_a_trace_of_another_customer(both, settings, kept_frames):
    ours, theirs = both
    unfilled = [one for one in traces.limited_models() if not theirs.rows_in(one).exists()]
    assert set(unfilled) - SHARED == set(), "give it rows in a file in samples/"
    for write in (one for one in requests.to_the_api(ours) if one.method != "GET"):
        with traces.undone():  # a body that is refused for its shape would prove nothing
            assert "?" in write.url or write.send(ours).status_code in (200, 202), write
    offered_to_them = requests.from_pages(theirs, lambda request: request.send(theirs))
    walk = traces.Walk(ours, theirs, watched=traces.limited_models())
    tried = [
        *requests.from_pages(ours, walk.send),
        *offered_to_them,
        *requests.to_every_route(theirs),
        *theirs.requests,
        *(one for customer in both for one in requests.to_the_api(customer)),
    ]
    found = traces.find(tried, walk, kept_frames)
    assert not found, "\n".join(found)

    # The control is part of this test, because the customers take seconds to build.
    settings.ROOT_URLCONF = careless_urls
    walk = traces.Walk(ours, theirs, watched=[Order])
    found = traces.find(list(requests.to_every_route(theirs)), walk, kept_frames)
    caught = {re.search(r"url='/(\w+)", trace)[1] for trace in found}
    assert caught == {"count", "join", "record", "write", "workbook"}
