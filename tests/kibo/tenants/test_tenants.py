"""Adding and changing a Kibo tenant, by command and on Connections."""

import pytest
from django.core import serializers

from kibo.models import Tenant
from kibo.tenants import checkup, enrolment
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.runtime.demo import free_port
from sellerhub.staff.models import AuditEntry, User
from simulator.kibo.api import APPLICATION_KEY
from tests.support import accounts
from tests.support.commands import run
from tests.support.kibo import SECRET, event, post
from tests.support.pages import fields_of, text_of

pytestmark = pytest.mark.django_db

ADD = "/connections/kibo/add/"


@pytest.fixture(autouse=True)
def secrets(simulated, monkeypatch):
    simulated.secret = SECRET
    monkeypatch.setenv("KIBO_APPLICATION_KEY", APPLICATION_KEY)
    monkeypatch.setenv("KIBO_SHARED_SECRET", f" {SECRET}\n")


def form(simulated, **changes):
    given = {"application_key": APPLICATION_KEY, "shared_secret": SECRET, "api_url": simulated.url}
    return {"name": "acme", **given, **changes}


def change_url():
    return f"/connections/kibo/{Tenant.objects.get().pk}/"


def test_the_command_adds_a_tenant_whose_secrets_are_encrypted(simulated, staff):
    said = run("add_kibo_tenant", "acme", "--api-url", f"{simulated.url}/api/")
    assert ("Added acme" in said, "/webhooks/kibo/acme/" in said) == (True, True)
    assert post(event("order.opened")) == 200
    rows = [*Tenant.objects.all(), *Account.objects.all(), *AuditEntry.objects.all()]
    admin = f"/admin/kibo/tenant/{Tenant.objects.get().pk}/change/"
    pages = [staff.get(url).text for url in ("/connections/", change_url(), admin)]
    everything = "".join([said, serializers.serialize("json", rows), *pages])
    assert (SECRET in everything, APPLICATION_KEY in everything) == (False, False)


def test_without_addresses_a_tenant_only_receives(simulated, monkeypatch):
    monkeypatch.delenv("KIBO_APPLICATION_KEY")
    assert "only receives" in run("add_kibo_tenant", "acme")
    post(event("order.opened"))
    run("sync")
    assert list(simulated.calls) == []


def test_tokens_come_from_the_token_address(simulated):
    nowhere = f"http://127.0.0.1:{free_port()}"
    said = run("add_kibo_tenant", "acme", "--api-url", nowhere, "--auth-url", simulated.url)
    assert (list(simulated.calls), "unchecked" in said) == ([("token", 200)], False)
    said = run("add_kibo_tenant", "acme", "--api-url", simulated.url, "--auth-url", nowhere)
    assert f"saved unchecked. Kibo could not be reached at {nowhere}" in said


def test_running_it_again_changes_the_secret_and_keeps_the_addresses(simulated, monkeypatch):
    run("add_kibo_tenant", "acme", "--api-url", simulated.url)
    simulated.secret = "rotated"
    monkeypatch.setenv("KIBO_SHARED_SECRET", "rotated")
    assert f"Updated acme (Kibo tenant, calls {simulated.url})" in run("add_kibo_tenant", "acme")
    assert post(event("order.opened")) == 403
    run("sync", "kibo-pull")


@pytest.mark.parametrize(
    ("name", "variables", "words"),
    [
        ("a/b", {}, "part of its address"),
        ("", {}, "part of its address"),
        ("..", {}, "part of its address"),
        ("shop", {}, "already exists as an Amazon account"),
        ("acme", {"KIBO_SHARED_SECRET": ""}, "set KIBO_SHARED_SECRET"),
        ("acme", {"KIBO_APPLICATION_KEY": ""}, "set KIBO_APPLICATION_KEY"),
        ("acme", {"KIBO_SHARED_SECRET": "a\u200bb"}, "copy it again"),
        ("acme", {"KIBO_SHARED_SECRET": "wrong"}, "Kibo refused"),
    ],
)
def test_bad_input_is_named_and_stores_nothing(name, variables, words, simulated, monkeypatch):
    accounts.offline()
    for variable, value in variables.items():
        monkeypatch.setenv(variable, value)
    with pytest.raises(Problem, match=words):
        run("add_kibo_tenant", name, "--api-url", simulated.url)
    assert (Account.objects.count(), Tenant.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    "typed",
    [
        "t1.kibo.example",
        " HTTPS://T1.Kibo.example/ ",
        "https://t1.kibo.example/Admin/s-2/orders",
        "https://t1.kibo.example/api/platform/applications/authtickets/oauth",
    ],
)
def test_an_address_is_taken_as_people_paste_it(typed):
    assert enrolment.check_url(typed) == "https://t1.kibo.example"


@pytest.mark.parametrize(
    "typed",
    [
        "http://t1.kibo.example",
        "ftp://t1.kibo.example",
        "https://user:hunter2@t1.kibo.example",
        "https://t1.kibo.example:port",
        "https://t1..example",
        "https://t{tenant}.kibo.example",
        "https://[",
        "https://",
        "two words",
    ],
)
def test_an_invalid_or_unencrypted_address_is_refused(typed):
    with pytest.raises(Problem, match="https://") as refusal:
        enrolment.check_url(typed)
    assert "hunter2" not in str(refusal.value)


def test_connections_adds_a_tenant_and_shows_its_address(simulated, staff, settings):
    assert ADD in staff.get("/connections/").text
    page = staff.post(ADD, form(simulated, name="Åcme EU"), follow=True)
    assert "http://testserver/webhooks/kibo/%C3%85cme%20EU/" in page.text
    assert post(event("order.opened"), name="%C3%85cme%20EU") == 200
    assert AuditEntry.objects.get(action="account_saved").actor == "first"
    settings.PUBLIC_URL = "https://hub.example"
    assert ">https://hub.example/webhooks/kibo/" in staff.get("/connections/").text
    assert "already exists" in text_of(staff.post(ADD, form(simulated, name="Åcme EU")))


@pytest.mark.parametrize(
    ("field", "value"),
    [("shared_secret", "wrong"), ("shared_secret", ""), ("application_key", ""), ("auth_url", "@")],
)
def test_a_form_that_fails_marks_the_field_and_keeps_the_rest(field, value, simulated, staff):
    page = staff.post(ADD, form(simulated, **{field: value}))
    assert list(page.context["form"].errors) == [field]
    kept = fields_of(page)
    assert (kept["name"], kept["api_url"], kept["shared_secret"]) == ("acme", simulated.url, "")
    assert not Account.objects.exists()


def test_a_paused_tenant_keeps_its_secret_and_receives_but_is_not_called(simulated, staff):
    staff.post(ADD, form(simulated))
    staff.post(change_url(), fields_of(staff.get(change_url())) | {"paused": "on"})
    simulated.calls.clear()
    assert post(event("order.opened")) == 200
    run("sync")
    assert (list(simulated.calls), "Paused" in staff.get("/connections/").text) == ([], True)


def test_a_stored_secret_is_never_sent_to_a_new_address(simulated, staff):
    staff.post(ADD, form(simulated))
    moved = fields_of(staff.get(change_url())) | {"auth_url": f"{simulated.url}/elsewhere"}
    assert "Enter it again" in text_of(staff.post(change_url(), moved))
    assert Tenant.objects.get().auth_url == ""


def test_only_an_administrator_adds_or_changes_a_tenant(receiver, simulated, client):
    client.force_login(User.objects.create_user("picker", is_staff=True))
    for url in (ADD, change_url()):
        answers = client.get(url), client.post(url, form(simulated, name="other"))
        assert [answer.status_code for answer in answers] == [403, 403]
    assert "/connections/kibo/" not in client.get("/connections/").text


def test_the_check_up_tries_the_credentials_and_says_what_is_left_to_do(kibo, amazon):
    def findings():
        return [(one.level, f"{one.text} {one.fix}") for one in checkup.findings()]

    credentials, deliveries = findings()
    assert (credentials[0], deliveries[0]) == ("ok", "warning")
    assert "Subscribe /webhooks/kibo/acme/" in deliveries[1]
    post(event("order.opened"))
    amazon.faults.on("kibo_forbidden")
    credentials, deliveries = findings()
    assert (credentials[0], deliveries[0]) == ("problem", "ok")
    assert "does not let the application read events" in credentials[1]
