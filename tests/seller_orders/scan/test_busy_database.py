"""What the warehouse and other software get while the database takes no writes."""

import pytest
from django.db import OperationalError, connection
from django.test import Client
from django.urls import reverse

from seller_orders.models import Scan
from tests.support.api import program
from tests.support.pages import text_of
from tests.support.seller_orders import catch_up, order_id, place, requested

VERDICTS = "/api/v1/verdicts"


@pytest.mark.django_db(transaction=True)
@pytest.mark.usefixtures("queue")
def test_a_stop_stands_and_nothing_is_let_through(amazon, staff):
    place(amazon, 1)
    requested(amazon, 2)
    catch_up()
    software = program("verdicts", "read")

    with connection.execute_wrapper(refusing_writes):
        open_order = software.get(f"{VERDICTS}/{order_id(1)}").json()
        assert (open_order["verdict"], open_order["may_ship"]) == ("not_sure", False)
        assert software.get(f"{VERDICTS}/{order_id(2)}").json()["verdict"] == "stop"
        assert "too busy" in text_of(staff.post("/scan/", {"code": order_id(1)}))
        assert "STOP" in text_of(staff.post("/scan/", {"code": order_id(2)}))
        assert software.get("/api/v1/orders").status_code == 200

    assert not Scan.objects.exists()
    assert software.get(f"{VERDICTS}/{order_id(1)}").json()["verdict"] == "ok"


def refusing_writes(execute, sql, *rest):
    if sql.startswith(("BEGIN", "INSERT", "UPDATE", "DELETE")):
        raise OperationalError("database is locked")
    return execute(sql, *rest)


@pytest.mark.django_db(transaction=True)
def test_signing_in_says_that_the_database_is_busy(user):
    user.set_password("A long password 1!")
    user.save()
    client = Client(raise_request_exception=False)
    with connection.execute_wrapper(refusing_writes):
        form = {"username": user.username, "password": "A long password 1!"}
        page = client.post(reverse("sign-in"), form)
    assert (page.status_code, page["Retry-After"]) == (503, "5")
    assert "The database is busy" in page.text
