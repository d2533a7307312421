"""Signing in: second factors, lockouts, password rules, managing people and the audit log."""

import base64
import re

import pytest
from django.test import Client
from django_otp.oath import totp

from sellerhub.access.models import SecondFactor
from sellerhub.errors import Problem
from sellerhub.staff.models import AuditEntry, User
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.waiting import later

PASSWORD = "a long passphrase"


@pytest.fixture(autouse=True)
def _with_password(user):
    user.set_password(PASSWORD)
    user.save()


def sign_in(password=PASSWORD, client=None, url="/sign-in/", **meta):
    client = client or Client()
    client.page = client.post(url, {"username": "first", "password": password}, follow=True, **meta)
    return client


def is_in(client):
    return client.get("/").status_code == 200


def enrol(client):
    key = base64.b32decode(client.get("/profile/second-factor/").context["key"])
    return key, client.post("/profile/second-factor/", {"code": f"{totp(key):06}"}).context["codes"]


def with_code(code, url="/sign-in/"):
    client = sign_in(url=url)
    client.page = client.post("/sign-in/code/", {"code": code})
    return client


def test_with_a_second_factor_the_password_alone_opens_nothing_not_even_the_admin():
    key, _ = enrol(sign_in())
    halfway = sign_in()
    assert [halfway.get(url).status_code for url in ("/", "/admin/")] == [302, 302]
    with later(minutes=1):
        code = f"{totp(key):06}"
        assert with_code(f"{code[:3]} {code[3:]}", "/sign-in/?next=/admin/").page.url == "/admin/"
        assert not is_in(with_code(code))
    with later(minutes=6):
        halfway.post("/sign-in/code/", {"code": f"{totp(key):06}"})
        assert not is_in(halfway)


def test_a_recovery_code_works_once():
    _, codes = enrol(sign_in())
    assert [is_in(with_code(codes[0].upper())) for _ in range(2)] == [True, False]


def test_a_wrong_code_sets_nothing_up_and_removing_takes_a_right_one():
    client = sign_in()
    assert "That code is wrong" in text_of(
        client.post("/profile/second-factor/", {"code": "²²²²²²"})
    )
    _, codes = enrol(client)
    for code, is_kept in (("wrong", True), (codes[0], False)):
        client.post("/profile/second-factor/", {"code": code})
        assert SecondFactor.objects.exists() == is_kept


def test_when_it_is_required_nothing_else_opens_before_it_is_set_up(settings):
    settings.REQUIRE_TOTP = True
    client = sign_in()
    for url in ("/", "/admin/", "/orders/?export=csv"):
        assert client.get(url).url == "/profile/second-factor/"
    assert client.get("/", headers={"HX-Request": "true"}).content == b""
    enrol(client)
    assert client.get("/admin/").status_code == 200


def test_the_tenth_failure_locks_the_user_from_any_address_for_30_minutes():
    for number in range(9):
        sign_in("wrong", REMOTE_ADDR=f"192.0.2.{number}")
    assert is_in(sign_in())
    for number in range(10):
        sign_in("wrong", REMOTE_ADDR=f"192.0.2.{number}")
    assert "Too many failed sign-ins" in text_of(sign_in().page)
    with later(minutes=31):
        assert is_in(sign_in())


def test_wrong_codes_count_and_the_right_password_does_not_wipe_them():
    _, codes = enrol(sign_in())
    halfway = sign_in()
    for _ in range(10):
        with_code("000000x")
    assert halfway.post("/sign-in/code/", {"code": codes[0]}).status_code == 429


def test_a_session_ends_after_twelve_hours_however_busy():
    client = sign_in()
    with later(hours=11):
        assert is_in(client)
        client.get("/profile/second-factor/")  # which writes to the session
    with later(hours=13):
        assert not is_in(client)


@pytest.mark.parametrize(
    ("new", "words"),
    [("Sh0rt!", "too short"), ("onlysmallletters", "Mix three"), (PASSWORD, "one of your last 10")],
)
def test_a_weak_or_old_password_is_refused(new, words):
    form = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
    page = sign_in().post("/profile/password/", form)
    assert words in str(page.context["form"].errors)


def test_a_password_that_is_a_year_old_has_to_be_changed_first():
    with later(days=366):
        client, new = sign_in(), "Another one of 2027"
        assert client.get("/").url == "/profile/password/"
        form = {"old_password": PASSWORD, "new_password1": new, "new_password2": new}
        client.post("/profile/password/", form)
        assert is_in(client)


def accept(link):
    client = Client()
    client.post(link, {"new_password1": "my own words 42", "new_password2": "my own words 42"})
    return client


def test_an_administrator_adds_changes_and_switches_off_a_person():
    admin = sign_in()
    link = admin.post("/people/new/", {"username": "second", "standing": "warehouse"}).context[
        "link"
    ]
    with later(days=4):
        assert not is_in(accept(link))
    theirs = accept(link)
    assert (is_in(theirs), is_in(accept(link))) == (True, False)
    url = f"/people/{User.objects.get(username='second').pk}/"
    for role, status in (("administrator", 200), ("viewer", 403)):
        admin.post(url, {"username": "second", "standing": role, "is_active": "on"})
        assert theirs.get("/admin/").status_code == status
    admin.post(url, {"username": "second", "standing": "viewer"})
    assert not is_in(theirs)


def test_an_administrator_cannot_shut_themselves_out(user):
    admin = sign_in()
    admin.post(f"/people/{user.pk}/", {"username": "first", "standing": "viewer"})
    assert admin.get("/people/").status_code == 200


def test_a_locked_user_is_unlocked_on_their_page(user):
    admin = sign_in()
    for _ in range(10):
        sign_in("wrong")
    assert "This user is locked" in admin.get(f"/people/{user.pk}/").text
    assert "Locked" in text_of(admin.get("/people/"))
    admin.post(f"/people/{user.pk}/unlock/")
    assert "Locked" not in text_of(admin.get("/people/"))
    assert is_in(sign_in())


def test_the_command_lets_back_in_an_administrator_who_has_lost_everything():
    old = sign_in()
    enrol(old)
    link = re.search(r"/welcome/\S+", run("reset_sign_in", "first"))[0]
    assert (is_in(old), is_in(sign_in()), is_in(accept(link))) == (False, False, True)
    with pytest.raises(Problem, match="the administrators are first"):
        run("reset_sign_in", "nobody")


def test_the_audit_log_has_sign_ins_and_admin_edits_and_cannot_be_edited(seller):
    sign_in("wrong")
    admin = sign_in()
    form = {"name": "renamed", "region": "na", "application": seller.application_id}
    admin.post(f"/admin/accounts/account/{seller.pk}/change/", form)
    assert {"sign_in_failed", "signed_in", "admin"} <= {row["action"] for row in export("audit")}
    assert admin.get("/audit/?q=failed").text.count("data-row=") == 1
    before, url = export("audit"), "/admin/staff/auditentry/"
    pk = AuditEntry.objects.first().pk
    assert [admin.post(f"{url}{pk}/{verb}/").status_code for verb in ("change", "delete")] == [
        403
    ] * 2
    admin.post(url, {"action": "delete_selected", "_selected_action": [pk], "post": "yes"})
    assert export("audit") == before


@pytest.mark.parametrize("names", [["one"], ["one", "two"]])
def test_each_row_that_is_deleted_in_the_admin_has_one_audit_entry(names):
    chosen = [User.objects.create_user(name).pk for name in names]
    form = {"action": "delete_selected", "_selected_action": chosen, "post": "yes"}
    sign_in().post("/admin/staff/user/", form)
    said = sorted(row["text"] for row in export("audit") if row["action"] == "admin")
    assert said == [f"In the admin: Deleted “{name}.”" for name in names]


def test_a_new_password_is_in_the_audit_log():
    AuditEntry.objects.all().delete()
    new = dict.fromkeys(["new_password1", "new_password2"], "another long passphrase")
    sign_in().post("/profile/password/", {"old_password": PASSWORD, **new})
    assert [row["action"] for row in export("audit")].count("password_set") == 1


def test_with_a_damaged_key_the_second_factors_page_says_so(settings):
    client, settings.ENCRYPTION_KEYS = sign_in(), ["damaged"]
    assert "key is damaged" in text_of(client.get("/profile/second-factor/"))
