"""The site and catalogs that a call to Kibo is about, and the calls that Kibo refuses."""

import re

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from kibo.models import Entity, Tenant
from sellerhub.errors import Problem
from simulator.kibo.api import APPLICATION_KEY, CATALOG_ID, MASTER_CATALOG_ID
from simulator.kibo.events import SITE_ID
from tests.support.commands import run
from tests.support.kibo import SECRET, alerts, catch_up, stored
from tests.support.pages import fields_of, text_of

ADD = "/connections/kibo/add/"
FLAGS = ["--site", SITE_ID, "--catalog", CATALOG_ID, "--master-catalog", MASTER_CATALOG_ID]
FIELDS = {"site_id": SITE_ID, "catalog_id": CATALOG_ID, "master_catalog_id": MASTER_CATALOG_ID}


@pytest.fixture(autouse=True)
def _secrets(simulated, monkeypatch):
    simulated.secret = SECRET
    monkeypatch.setenv("KIBO_APPLICATION_KEY", APPLICATION_KEY)
    monkeypatch.setenv("KIBO_SHARED_SECRET", SECRET)


def add(*arguments):
    return run("add_kibo_tenant", "acme", *map(str, arguments))


def form(simulated, **changes):
    secrets = {"application_key": APPLICATION_KEY, "shared_secret": SECRET}
    return {"name": "acme", "api_url": simulated.tenant_url, **secrets, **changes}


def kinds_read(simulated):
    shop = simulated.commerce
    order = shop.place()
    shop.route(order)
    shop.open_return(order)
    shop.save_product("MUG", "Mug", 5)
    catch_up(simulated)
    return sorted(Entity.objects.exclude(read_at=None).values_list("kind", flat=True))


def test_the_commands_ids_go_with_every_call_and_are_kept_when_left_out(simulated):
    add("--api-url", simulated.tenant_url, *FLAGS)
    add()
    assert kinds_read(simulated) == ["order", "product", "return", "shipment"]


def test_the_forms_ids_go_with_every_call_and_are_kept_by_the_next_save(simulated, staff):
    staff.post(ADD, form(simulated, **FIELDS))
    page = f"/connections/kibo/{Tenant.objects.get().pk}/"
    assert staff.post(page, fields_of(staff.get(page))).status_code == 302
    assert kinds_read(simulated) == ["order", "product", "return", "shipment"]


def test_an_empty_flag_removes_the_id(simulated):
    add("--api-url", simulated.url, "--site", SITE_ID + 1)
    add("--site", "")
    assert len(kinds_read(simulated)) == 4


@pytest.mark.parametrize("typed", ["s2", "-1", "1\r\nx-vol-tenant: 9", "²", "9" * 30])
def test_an_id_that_is_no_number_is_refused(typed, simulated, staff):
    with pytest.raises(Problem, match=r"--site: .* whole number"):
        add("--api-url", simulated.url, f"--site={typed}")
    page = staff.post(ADD, form(simulated, site_id=typed))
    assert list(page.context["form"].errors) == ["site_id"]
    assert not Tenant.objects.exists()


def test_the_form_recommends_a_sites_host(staff):
    assert re.search(r"https://t\d+-s\d+\.", staff.get(ADD).text)


@pytest.mark.parametrize(
    ("host", "flags", "is_warned"),
    [("t1", [], True), ("t1", FLAGS[:2], True), ("t1", FLAGS, False), ("t1-s2", [], False)],
)
def test_a_tenant_only_host_without_the_ids_is_warned_of(host, flags, is_warned, simulated, staff):
    """Only the token address is called here."""
    said = add("--api-url", f"{host}.kibo.example", "--auth-url", simulated.url, *flags)
    assert ("names no site" in said) == is_warned
    assert ("names no site" in text_of(staff.get("/connections/"))) == is_warned


def test_a_read_without_its_context_alerts_and_is_made_once_the_ids_are_given(simulated, staff):
    add("--api-url", simulated.tenant_url)
    simulated.commerce.place()
    for _ in range(4):
        with pytest.raises(Problem, match=r"refused the request for orders \(HTTP 400\).*site"):
            catch_up(simulated)
    assert "HTTP 400" in alerts()[0]
    assert "does not have it" not in text_of(staff.get(stored("order").get_absolute_url()))
    add(*FLAGS)
    catch_up(simulated)
    assert (stored("order").number, alerts()) == ("1043", [])


@pytest.mark.parametrize("fault", ["kibo_bad_request", "kibo_conflict"])
def test_a_refused_read_is_never_given_up(fault, kibo, shop, amazon):
    shop.place()
    amazon.faults.on(fault, operation="orders", times=5)
    for _ in range(5):
        with pytest.raises(Problem, match="refused the request for orders"):
            catch_up(kibo)
    catch_up(kibo)
    assert stored("order").number == "1043"


@pytest.mark.django_db(transaction=True)
def test_an_upgrade_reads_again_what_was_given_up_after_a_400(kibo, shop):
    for key, status in ((shop.place()["id"], 400), ("gone", 404)):
        problem = f"Kibo does not have it (HTTP {status})."
        account = Tenant.objects.get().account
        Entity.objects.create(account=account, kind="order", key=key, read_problem=problem)
    MigrationExecutor(connection).migrate([("kibo", "0002_api_context")])
    executor = MigrationExecutor(connection)
    executor.migrate(executor.loader.graph.leaf_nodes("kibo"))
    run("sync", "kibo-fetch")
    assert list(kibo.calls) == [("orders", 200)]
