"""Which sessions end, and which go on, when a person is switched off or changes their password."""

import base64
import copy

import pytest
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import connection
from django.test import Client
from django.urls import reverse
from django_otp.oath import totp

from sellerhub.staff.models import User
from tests.support.waiting import later

PASSWORD, NEW = "a long passphrase", "another long passphrase"
CHANGE = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
CHANGE_IN_ADMIN = {"password1": NEW, "password2": NEW, "usable_password": "true"}
PERSON_PAGES = ["/people/{}/", "/admin/staff/user/{}/change/"]


def is_in(browser):
    return browser.get("/profile/").status_code == 200


def switch_off_and_on(staff, person, page=PERSON_PAGES[0]):
    form = {"username": person.username, "standing": "operator", "role": "operator"}
    for state in ({}, {"is_active": "on"}):
        assert staff.post(page.format(person.pk), form | state).status_code == 302


def with_same_cookies(browser):
    other = Client()
    other.cookies = copy.deepcopy(browser.cookies)
    return other


def poll(browser):
    return browser.get(reverse("live-frame"), headers={"HX-Request": "true"})


def leaves_session_alone(reply, settings):
    """Whether the reply neither changes the browser's session cookie nor reloads the page."""
    return settings.SESSION_COOKIE_NAME not in reply.cookies and "HX-Refresh" not in reply.headers


@pytest.mark.parametrize("page", PERSON_PAGES)
def test_switching_a_person_on_again_does_not_bring_their_session_back(page, staff, signed_in):
    browser = signed_in("vera", password=PASSWORD)
    switch_off_and_on(staff, browser.user, page)
    assert not is_in(browser)
    browser.post("/sign-in/", {"username": "vera", "password": PASSWORD})
    assert is_in(browser)


def test_switching_a_person_off_ends_a_sign_in_that_waits_for_its_code(staff, signed_in):
    browser, halfway = signed_in("vera", password=PASSWORD), Client()
    key = base64.b32decode(browser.get("/profile/second-factor/").context["key"])
    codes = browser.post("/profile/second-factor/", {"code": f"{totp(key):06}"}).context["codes"]
    halfway.post("/sign-in/", {"username": "vera", "password": PASSWORD})
    switch_off_and_on(staff, browser.user)
    halfway.post("/sign-in/code/", {"code": codes[0]})
    assert not is_in(halfway)


def test_switching_a_person_off_ends_their_one_time_link(staff):
    link = staff.post("/people/new/", {"username": "vera", "standing": "viewer"}).context["link"]
    switch_off_and_on(staff, User.objects.get(username="vera"))
    assert Client().get(link).status_code == 404


def test_a_change_of_role_keeps_the_session(staff, signed_in):
    browser = signed_in("vera")
    form = {"username": "vera", "standing": "viewer", "is_active": "on"}
    staff.post(f"/people/{browser.user.pk}/", form)
    assert is_in(browser)


def test_a_session_that_an_earlier_version_opened_stays_valid(signed_in):
    browser = signed_in("vera")
    session = browser.session
    session["_auth_user_hash"] = AbstractBaseUser._get_session_auth_hash(browser.user)
    session.save()
    assert is_in(browser)


@pytest.mark.parametrize("in_admin", [False, True])
def test_a_poll_at_any_point_of_a_password_change_signs_nobody_out(in_admin, signed_in, settings):
    browser = signed_in("vera", password=PASSWORD, is_superuser=True, is_staff=True)
    before, replies, polling = with_same_cookies(browser), [], []

    def poll_before_each_write(execute, sql, *arguments):
        if not polling and sql.startswith(("INSERT", "UPDATE", "DELETE")):
            polling.append(True)
            replies.append(poll(with_same_cookies(before)))
            polling.clear()
        return execute(sql, *arguments)

    with connection.execute_wrapper(poll_before_each_write):
        if in_admin:
            browser.post(f"/admin/staff/user/{browser.user.pk}/password/", CHANGE_IN_ADMIN)
        else:
            browser.post("/profile/password/", CHANGE)
    replies.append(poll(before))
    assert len(replies) > 3
    assert [reply for reply in replies if not leaves_session_alone(reply, settings)] == []
    assert User.objects.get().check_password(NEW)
    assert is_in(browser)


def test_the_cookie_from_before_a_password_change_opens_nothing(signed_in, settings):
    browser = signed_in("vera", password=PASSWORD)
    before = with_same_cookies(browser)
    browser.post("/profile/password/", CHANGE)
    page = before.get("/profile/")
    assert page.url.startswith("/sign-in/")
    assert leaves_session_alone(page, settings)
    assert poll(before).content == b""
    with later(minutes=3):
        assert poll(before).headers["HX-Refresh"] == "true"


def test_a_password_change_signs_out_the_persons_other_browsers(signed_in):
    browser, other = signed_in("vera", password=PASSWORD), Client()
    other.force_login(browser.user)
    browser.post("/profile/password/", CHANGE)
    assert poll(other).headers["HX-Refresh"] == "true"
    assert not is_in(other)


@pytest.mark.parametrize(
    ("url", "form"), [("/profile/password/", CHANGE), ("/profile/", {"first_name": "Vera"})]
)
def test_a_person_who_is_switched_off_while_they_save_stays_off(url, form, signed_in):
    browser, switched = signed_in("vera", password=PASSWORD), []

    def switch_off_first(execute, sql, *arguments):
        if not switched and sql.startswith('UPDATE "staff_user"'):
            switched.append(True)
            User.objects.update(is_active=False)
        return execute(sql, *arguments)

    with connection.execute_wrapper(switch_off_first):
        browser.post(url, form)
    assert not User.objects.get().is_active
