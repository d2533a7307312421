"""Metrics, the outside monitor and JSON logs."""

import json
import logging
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from prometheus_client.parser import text_string_to_metric_families

from notifications.inbox import store
from sellerhub import logs
from sellerhub.errors import Problem
from sellerhub.jobs import registry
from sellerhub.upkeep import monitor
from tests.support import accounts
from tests.support.commands import run
from tests.support.messages import cancel_request, deliver
from tests.support.purchase_orders import accept_all, place, sweep
from tests.support.seller_orders import alerts
from tests.support.waiting import later

TOKEN = "a-long-token"


@pytest.fixture
def scrape(client, settings, db):
    settings.METRICS_TOKEN = TOKEN

    def samples():
        page = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"})
        return {
            (one.name.removeprefix("sellerhub_"), *sorted(one.labels.values())): one.value
            for family in text_string_to_metric_families(page.text)
            for one in family.samples
        }

    return samples


def test_metrics_need_their_token_even_from_an_administrator(staff, settings):
    assert staff.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    for given in ("", "Bearer ", "Bearer wröng", TOKEN, f"Basic {TOKEN}"):
        page = staff.get("/metrics", headers={"Authorization": given})
        assert (page.status_code, "sellerhub_" in page.text) == (401, False)


def test_metrics_show_lag_backlog_the_outbox_and_api_errors(scrape, amazon, queue, vendor, staff):
    place(amazon)
    run("sync")
    amazon.faults.on("server_error", operation="getPurchaseOrders", times=2)
    sweep()
    accept_all(staff)
    deliver("not JSON")
    store.store([cancel_request()])
    assert scrape()["healthy",] == 1
    with later(hours=1):
        found = scrape()
    assert found["api_errors_total", "ServerError", "getPurchaseOrders"] == 2
    assert found["inbox_backlog", "pending"] == found["inbox_backlog", "unreadable"] == 1
    assert found["outbox_submissions", "acknowledgement", "pending"] == 1
    assert found["outbox_submissions", "acknowledgement", "unknown"] == found["healthy",] == 0
    for lag in (
        ("inbox_lag_seconds",),
        ("job_lag_seconds", "factory", "po-created"),
        ("outbox_lag_seconds", "acknowledgement", "pending"),
        ("queue_lag_seconds", "", "notifications"),
    ):
        assert 3600 <= found[lag] < 7200


def test_metrics_answer_on_a_new_installation(scrape):
    assert (scrape()["healthy",], scrape()["inbox_lag_seconds",]) == (1, 0)


class _Monitor(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.pings.append(self.path)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def outside(settings, monkeypatch, db):
    monkeypatch.setitem(registry.JOBS, monitor.JOB.name, monitor.JOB)
    with HTTPServer(("127.0.0.1", 0), _Monitor) as server:
        server.pings, server.status = [], 200
        settings.HEARTBEAT_URL = f"http://127.0.0.1:{server.server_port}/ping/hunter2"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def test_the_monitor_is_pinged_only_while_data_arrives(outside, vendor):
    run("sync")
    assert outside.pings == ["/ping/hunter2"]
    with later(hours=3):
        run("sync", "monitor")
        assert len(outside.pings) == 1
    with later(hours=6):
        run("sync")
    assert len(outside.pings) == 2


def test_a_monitor_that_is_down_is_an_alert_and_no_outage(outside, client, caplog):
    accounts.offline()
    outside.status = 404
    for _ in range(monitor.FAILURES_TOLERATED + 1):
        run("sync", "monitor")
    (text,) = alerts(monitor.KIND)
    assert ("HTTP 404" in text, "hunter2" in text + caplog.text) == (True, False)
    assert client.get("/health").status_code == 200
    outside.status = 200
    run("sync", "monitor")
    assert alerts(monitor.KIND) == []


def test_a_json_log_entry_is_one_line_whatever_it_holds():
    try:
        raise ValueError("two\nlines")
    except ValueError:
        record = logging.LogRecord("x", logging.ERROR, "", 1, "%s", ('"\n\udc80',), sys.exc_info())
    (line,) = logs.JsonFormatter().format(record).encode().splitlines()
    entry = json.loads(line)
    assert (entry["level"], entry["message"]) == ("ERROR", '"\n\udc80')
    assert entry["exception"].endswith("ValueError: two\nlines")
    with pytest.raises(Problem, match="use plain or json"):
        logs.configuration("xml")
