"""Setting up an alert channel through its form."""

import pytest

from sellerhub.alerts.models import Target
from tests.support.mail import mail_server
from tests.support.pages import fields_of, text_of
from tests.support.receiver import chat_service

NEW = "/alerts/targets/new/"


@pytest.fixture
def mail():
    with mail_server() as server:
        yield server


def by_email(mail, **changes):
    return {
        "name": "Ops",
        "to": "ops+amazon@example.com; boss@example.com",
        "sender": "hub@example.com",
        "server": mail.address,
        "mode": "insecure",
        "user": "hub@example.com",
        "password": "hunter2",
        **changes,
    }


@pytest.mark.parametrize("password", ["hunter2", "a b+c&d=e/f?g#h@i:j;k", "100%41%2541"])
def test_email_is_set_up_from_plain_fields_whatever_the_password(password, mail, staff):
    staff.post(f"{NEW}?by=email", by_email(mail, password=password))
    assert mail.sign_ins == [["hub@example.com", password]]
    assert [(one["To"], one["Subject"]) for one in mail.received] == [
        ("ops+amazon@example.com", "SellerHub: Test"),
        ("boss@example.com", "SellerHub: Test"),
    ]


def test_an_email_channel_is_changed_without_its_password_unless_the_server_changes(mail, staff):
    staff.post(f"{NEW}?by=email", by_email(mail))
    url = f"/alerts/targets/{Target.objects.get().pk}/"
    page = staff.get(url)
    assert "hunter2" not in page.text
    staff.post(url, fields_of(page) | {"to": "night@example.com"})
    assert (mail.received[-1]["To"], mail.sign_ins[-1][1]) == ("night@example.com", "hunter2")
    with mail_server() as other:
        page = staff.post(url, fields_of(page) | {"server": other.address})
        assert ("Give both" in page.text, other.sign_ins) == (True, [])


@pytest.mark.parametrize("change", [{"to": "ops"}, {"to": ","}, {"server": "smtp://x/"}])
def test_an_invalid_field_is_marked(change, mail, staff):
    page = staff.post(f"{NEW}?by=email", by_email(mail, **change))
    assert list(page.context["form"].errors) == list(change)


def test_an_address_whose_test_fails_is_not_saved(staff):
    with chat_service() as chat:
        chat.status = 500
        page = staff.post(NEW, {"name": "Ops", "address": chat.address})
    assert ("Nothing was saved" in text_of(page), Target.objects.exists()) == (True, False)


def test_a_bare_email_address_is_sent_to_the_form_for_email(staff):
    assert "choose Email" in staff.post(NEW, {"name": "Ops", "address": "ops@example.com"}).text
