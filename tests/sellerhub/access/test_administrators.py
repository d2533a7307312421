"""An installation always has an administrator, or a way to get one back."""

import pytest
from django.test import Client

from sellerhub.errors import Problem
from sellerhub.staff.models import User
from tests.support.commands import export, run
from tests.support.pages import text_of
from tests.support.waiting import at_once

USERS = "/admin/staff/user/"
REFUSAL = "no administrator would be left"


@pytest.mark.parametrize("kept", ["is_active", "is_superuser"])
def test_the_only_administrator_cannot_give_up_their_rights_in_the_admin(kept, staff, user):
    User.objects.create_superuser("switched-off", is_active=False)
    form = {"username": "first", "role": "operator", kept: "on"}
    assert REFUSAL in text_of(staff.post(f"{USERS}{user.pk}/change/", form))
    assert staff.get("/people/").status_code == 200


def test_the_only_administrator_cannot_be_deleted(staff, user):
    page = staff.post(f"{USERS}{user.pk}/delete/", {"post": "yes"}, follow=True)
    assert REFUSAL in text_of(page)
    assert staff.get("/people/").status_code == 200


def test_all_administrators_cannot_be_deleted_together(staff, user):
    chosen = [user.pk, User.objects.create_superuser("second").pk]
    form = {"action": "delete_selected", "_selected_action": chosen, "post": "yes"}
    assert REFUSAL in text_of(staff.post(USERS, form, follow=True))
    assert User.objects.count() == 2


def test_one_of_two_administrators_may_step_down(staff, user):
    User.objects.create_superuser("second")
    form = {"username": "first", "role": "operator", "is_active": "on"}
    staff.post(f"{USERS}{user.pk}/change/", form)
    assert staff.get("/people/").status_code == 403


@pytest.mark.django_db(transaction=True)
def test_two_administrators_who_demote_each_other_at_once_leave_one(staff, user):
    second, theirs = User.objects.create_superuser("second"), Client()
    theirs.force_login(second)
    form = {"standing": "viewer", "is_active": "on"}
    replies = at_once(
        lambda: staff.post(f"/people/{second.pk}/", form | {"username": "second"}),
        lambda: theirs.post(f"/people/{user.pk}/", form | {"username": "first"}),
    )
    assert [reply.status_code for reply in replies].count(302) == 1
    assert User.objects.filter(is_superuser=True).count() == 1


def test_an_administrator_cannot_clear_their_own_password(staff, user):
    page = staff.post(f"/people/{user.pk}/reset/", follow=True)
    assert "cannot reset your own sign-in" in text_of(page)
    form = {"usable_password": "false", "unset-password": "yes"}
    page = staff.post(f"{USERS}{user.pk}/password/", form, follow=True)
    assert "cannot remove your own password" in text_of(page)
    assert User.objects.get().password == user.password


@pytest.mark.parametrize("is_active", [True, False])
def test_the_command_makes_an_administrator(is_active, db, client):
    User.objects.create_user("vera", is_active=is_active)
    assert "vera is now an administrator" in run("make_administrator", "vera")
    assert "vera is already an administrator" in run("make_administrator", "vera")
    assert [row["text"] for row in export("audit")] == ["Made vera an administrator, by command."]
    client.force_login(User.objects.get())
    assert [client.get(url).status_code for url in ("/people/", "/admin/")] == [200, 200]


def test_the_commands_say_what_to_do_about_an_unknown_username(db):
    with pytest.raises(Problem, match="run createsuperuser"):
        run("make_administrator", "Vera")
    User.objects.create_user("vera")
    with pytest.raises(Problem, match="There is no user 'Vera': the usernames are vera"):
        run("make_administrator", "Vera")
    with pytest.raises(Problem, match="make_administrator"):
        run("reset_sign_in", "Vera")
