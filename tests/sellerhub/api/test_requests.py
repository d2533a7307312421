"""What holds for every request: its token, its rate, and how malformed ones are refused."""

import re
import subprocess
import sys
from datetime import timedelta

import pytest
import time_machine
from django.core.wsgi import get_wsgi_application
from django.db import OperationalError, connection
from django.test import RequestFactory
from django.utils import timezone

from sellerhub.api.models import Scope, Token
from sellerhub.runtime.management.commands.web import without_head_bodies
from tests.support.api import error, post, program
from tests.support.waiting import at_once

pytestmark = pytest.mark.django_db
ORDERS = "/api/v1/orders"


def test_every_operation_takes_a_token_with_its_scope(client, staff):
    lacking = {one: program(*set(Scope.values) - {one}) for one in Scope.values}
    for path, methods in client.get("/api/v1/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            [needed] = operation["security"][0]["token"]
            url = re.sub("{.*?}", "1", path)
            assert needed in error(lacking[needed].generic(method, url), 403)
            error(staff.generic(method, url), 401)
    error(lacking["verdicts"].get("/api/v1/verdicts/1"), 403)


def test_the_601st_request_in_a_minute_is_told_how_long_to_wait():
    erp, other = program("read", "verdicts"), program("read")
    with time_machine.travel(timezone.now(), tick=False) as clock:
        erp.get(ORDERS)
        Token.objects.filter(requests=1).update(requests=599)
        clock.shift(timedelta(seconds=20.5))
        assert erp.get(ORDERS).status_code == 200
        refused = erp.get(ORDERS)
        assert "600 requests a minute" in error(refused, 429)
        assert refused["Retry-After"] == "40"
        assert erp.get("/api/v1/verdicts/1").status_code == 200
        assert other.get(ORDERS).status_code == 200
        clock.shift(40)
        assert erp.get(ORDERS).status_code == 200
        Token.objects.update(requests=600)
        clock.shift(-3600)
        assert erp.get(ORDERS).status_code == 200


@pytest.mark.django_db(transaction=True)
def test_requests_at_once_cannot_overrun_the_limit():
    erp = program("read")
    Token.objects.update(requests=598)
    replies = at_once(*[lambda: erp.get(ORDERS)] * 4)
    assert sorted(reply.status_code for reply in replies) == [200, 200, 429, 429]


@pytest.mark.parametrize("route", ["stock", "orders/1/shipments"])
def test_a_malformed_body_is_refused(route):
    erp = program("stock", "ship")
    for body in (
        "",
        "{",
        "[]",
        "null",
        "[" * 100_000,
        "9" * 5000,
        "1e9999999999999999999",
        b"\xff",
    ):
        assert error(post(erp, route, body), 400), body
    assert "10 MB" in error(post(erp, route, " " * (10 * 2**20 + 1)), 413)
    assert "no such field" in error(post(erp, route, {"\ud800": 1}), 400)
    for content_type in (
        "multipart/form-data",
        "multipart/form-data; boundary=x",
        "application/json; charset=hex",
        "text/csv",
    ):
        error(erp.generic("POST", f"/api/v1/{route}", b"--x\r\n\r\n", content_type), 400)


def test_a_wrong_path_or_method_gets_an_error_in_json():
    erp = program("read", "ship")
    for path in ("", "nothing", "orders/1", "a%0Ab", "%00", "orders/%FF/shipments"):
        error(erp.get(f"/api/v1/{path}"), 404)
    assert error(erp.get(f"{ORDERS}/%00/shipments"), 400).startswith("order_id: ")
    error(erp.get(f"{ORDERS}?{'&' * 60_000}"), 400)
    error(erp.post("/api/v1/openapi.json"), 405)
    refused = erp.delete("/api/v1/stock")
    error(refused, 405)
    assert set(refused["Allow"].split(", ")) == {"GET", "POST"}
    assert erp.get(f"{ORDERS}/").status_code == 200


@pytest.mark.django_db(transaction=True)
def test_a_reply_to_head_has_no_body():
    served = without_head_bodies(get_wsgi_application())
    for method, has_body in [("GET", True), ("HEAD", False)]:
        environ = RequestFactory().generic(method, ORDERS).environ
        assert any(served(environ, lambda *_: None)) == has_body


def test_a_busy_database_asks_for_the_request_again():
    def locked(*_):
        raise OperationalError("database is locked")

    erp = program("read")
    with connection.execute_wrapper(locked):
        reply = erp.get(ORDERS)
    error(reply, 503)
    assert reply["Retry-After"] == "5"


def test_the_reference_page_has_every_operation_and_loads_nothing_from_elsewhere(client):
    page = client.get("/api/v1/docs").text
    for path, methods in client.get("/api/v1/openapi.json").json()["paths"].items():
        assert all(f"{method.upper()} {path}<" in page for method in methods)
    assert "levels[].quantity" in page
    assert "results[].backordered_until" in page
    assert re.findall(r'(?:src|href)="(?!#|/[^/])[^"]*', page) == []


def test_a_command_loads_neither_ninja_nor_pydantic():
    code = (
        "import sys, django; django.setup(); import sellerhub.urls; "
        "print([name for name in ('ninja', 'pydantic') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
