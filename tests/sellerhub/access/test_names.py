"""Nobody can appear as somebody else."""

import pytest
from django.core.management import CommandError
from django.test import Client

from seller_orders.models import Order
from sellerhub.staff.models import AuditEntry, User
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import deliver, order_change
from tests.support.pages import text_of

pytestmark = pytest.mark.django_db
PASSWORD = "a long passphrase"


@pytest.fixture
def order():
    accounts.offline()
    deliver(order_change())
    return Order.objects.get()


@pytest.mark.parametrize("name", ["vera", "SellerHub", "Vera Smith (vera)", "\u202earev"])
def test_what_a_person_does_is_shown_under_their_username_whatever_they_call_themselves(
    name, order, signed_in, staff
):
    browser = signed_in("mallory")
    browser.post("/profile/", {"first_name": name})
    browser.post("/scan/", {"code": order.order_id})
    browser.post(order.get_absolute_url(), {"text": "A note."})
    shown = f"mallory ({name})"
    assert export("audit")[-1]["actor"] == shown
    assert export("scans")[0]["by"] == shown
    assert f"{shown} " in text_of(staff.get("/audit/?q=note"))
    assert text_of(staff.get(order.get_absolute_url())).count(shown) == 2


def test_an_entry_stored_under_a_chosen_name_alone_is_shown_with_the_username(order, staff):
    mallory = User.objects.create_user("mallory")
    stored = {"user": mallory, "actor": "vera", "text": "A note."}
    about = {"account": order.account, "subject_kind": "order", "subject_key": order.order_id}
    entry = AuditEntry.objects.create(action="note", **stored, **about)
    for url in ("/audit/", "/admin/staff/auditentry/", order.get_absolute_url()):
        assert "mallory (as vera)" in text_of(staff.get(url)), url
    (row,) = (row for row in export("audit") if row["action"] == entry.action)
    assert (row["actor"], row["username"]) == ("vera", "mallory")


def test_a_change_of_name_is_in_the_audit_log(signed_in):
    browser = signed_in("mallory")
    for _ in range(2):
        browser.post("/profile/", {"first_name": "Vera"})
    said = [row["text"] for row in export("audit") if row["action"] == "renamed"]
    assert said == ["Renamed mallory to mallory (Vera)."]


@pytest.mark.parametrize("page", ["/people/{}/", "/admin/staff/user/{}/change/"])
def test_an_administrator_who_borrows_a_username_is_still_named(page, staff, user):
    form = {"role": "operator", "is_active": "on", "is_superuser": "on"}
    for username in ("vera", "first"):
        staff.post(page.format(user.pk), form | {"username": username})
    log = text_of(staff.get("/audit/"))
    assert "first Renamed first to vera." in log
    assert "first (as vera) Renamed vera to first." in log


@pytest.mark.parametrize(("taken", "twin"), [("vera", "Vera"), ("élise", "ÉLISE")])
def test_no_page_or_command_makes_a_username_that_differs_only_in_case(taken, twin, staff):
    User.objects.create_user(taken)
    other = User.objects.create_user("other")
    form = {"username": twin, "standing": "viewer", "role": "viewer", "usable_password": "false"}
    for url in (
        "/people/new/",
        f"/people/{other.pk}/",
        "/admin/staff/user/add/",
        f"/admin/staff/user/{other.pk}/change/",
    ):
        assert "already exists" in text_of(staff.post(url, form)), url
    with pytest.raises(CommandError, match=f"{taken} already exists"):
        run("createsuperuser", "--noinput", "--username", twin, "--email", "a@example.com")
    assert not User.objects.filter(username=twin).exists()


def test_no_person_takes_the_name_under_which_automatic_actions_are_logged(staff):
    page = staff.post("/people/new/", {"username": "SellerHub", "standing": "viewer"})
    assert "choose another" in text_of(page)


def test_usernames_that_already_differ_only_in_case_keep_working(staff):
    for username in ("vera", "Vera"):
        person = User.objects.create_user(username, password=PASSWORD)
    for page in ("/people/{}/", "/admin/staff/user/{}/change/"):
        form = {"username": "Vera", "standing": "viewer", "role": "viewer", "is_active": "on"}
        assert staff.post(page.format(person.pk), form).status_code == 302
    browser = Client()
    browser.post("/sign-in/", {"username": "Vera", "password": PASSWORD})
    assert browser.post("/profile/", {"last_name": "Smith"}).status_code == 302
    assert "signed in as Vera," in text_of(browser.get("/profile/"))


def test_a_person_may_be_renamed_to_another_case_of_their_own_username(staff, user):
    staff.post(f"/people/{user.pk}/", {"username": "First"})
    assert User.objects.get().username == "First"
