"""Reloading a page that shows a new secret. The browser posts the same form again."""

import base64

import pytest
from django.contrib.sessions.models import Session
from django.test import Client
from django_otp.oath import totp

from sellerhub.api.models import Token
from sellerhub.staff.models import User
from sellerhub.webhooks.models import Webhook
from tests.support.commands import export
from tests.support.pages import fields_of, text_of
from tests.support.waiting import at_once, later

SOFTWARE, SECOND_FACTOR = "/shipping-software/", "/profile/second-factor/"
TOKEN = {"token-name": "Bench 2"}
WEBHOOK = {"webhook-name": "Packer", "webhook-url": "http://127.0.0.1:9/"}


def submitter(browser, page, fields, action=None):
    """Opens the page once. Each call of the result posts its form, as a reload does."""
    token = fields_of(browser.get(page))["csrfmiddlewaretoken"]
    return lambda: browser.post(
        action or page, fields | {"csrfmiddlewaretoken": token}, follow=True
    )


def new_person(staff):
    return submitter(staff, "/people/new/", {"username": "vera", "standing": "viewer"})


def reset(staff):
    page = f"/people/{User.objects.get_or_create(username='vera')[0].pk}/"
    return submitter(staff, page, {}, f"{page}reset/")


def enrolment_form(staff):
    page = staff.get(SECOND_FACTOR)
    return fields_of(page), base64.b32decode(page.context["key"])


def second_factor(staff):
    fields, key = enrolment_form(staff)
    return submitter(staff, SECOND_FACTOR, fields | {"code": f"{totp(key):06}"})


def token(staff):
    return submitter(staff, SOFTWARE, TOKEN)


def webhook(staff):
    return submitter(staff, SOFTWARE, WEBHOOK)


FORMS = [
    (new_person, "link"),
    (reset, "link"),
    (second_factor, "codes"),
    (token, "secret"),
    (webhook, "secret"),
]


def secret_on(page, name):
    return page.context[name][0] if name == "codes" else page.context[name]


@pytest.mark.parametrize(("form", "name"), FORMS)
def test_a_reload_shows_the_same_secret_and_changes_nothing(form, name, staff):
    submit = form(staff)
    secret = secret_on(submit(), name)
    log = export("audit")
    assert secret in submit().text
    assert export("audit") == log
    assert secret not in str([session.get_decoded() for session in Session.objects.all()])


@pytest.mark.parametrize(("form", "name"), FORMS)
def test_a_late_reload_says_how_to_get_a_new_secret_and_changes_nothing(form, name, staff):
    submit = form(staff)
    secret = secret_on(submit(), name)
    log = export("audit")
    with later(minutes=61):
        page = submit()
    assert secret not in page.text
    assert "cannot be shown again, and nothing was changed. For" in text_of(page)
    assert export("audit") == log


@pytest.mark.django_db(transaction=True)
def test_a_double_click_issues_one_token_and_both_replies_show_it(staff):
    submit = token(staff)
    pages = at_once(submit, submit)
    assert Token.objects.count() == 1
    assert ["shub_" in page.text for page in pages] == [True, True]


def test_a_reload_after_the_link_was_used_keeps_the_new_password(staff):
    submit = reset(staff)
    link, theirs = submit().context["link"], Client()
    theirs.post(link, dict.fromkeys(["new_password1", "new_password2"], "my own words 42"))
    assert "cannot be shown again" in text_of(submit())
    assert theirs.get("/profile/").status_code == 200


def test_a_reload_does_not_bring_back_a_removed_webhook(staff):
    submit = webhook(staff)
    submit()
    Webhook.objects.all().delete()
    assert "cannot be shown again" in text_of(submit())
    assert not Webhook.objects.exists()


@pytest.mark.parametrize(("form", "name"), [(reset, "link"), (token, "secret")])
def test_filling_in_the_form_afresh_gives_a_new_secret(form, name, staff):
    first = form(staff)().context[name]
    assert form(staff)().context[name] != first


def test_a_script_can_issue_a_token_again_after_revoking_it(staff):
    first = staff.post(SOFTWARE, TOKEN).context["secret"]
    staff.post(f"{SOFTWARE}tokens/{Token.objects.get().pk}/revoke/")
    assert staff.post(SOFTWARE, TOKEN).context["secret"] not in ("", first)


def test_a_second_tabs_set_up_form_does_not_remove_the_second_factor(staff):
    fields, key = enrolment_form(staff)
    second_factor(staff)()
    with later(minutes=1):
        page = staff.post(SECOND_FACTOR, fields | {"code": f"{totp(key):06}"}, follow=True)
    assert "Your second factor is on" in text_of(page)


def test_no_link_is_given_for_a_person_who_is_switched_off(staff):
    User.objects.create_user("vera", is_active=False)
    assert "switch them on first" in text_of(reset(staff)())
