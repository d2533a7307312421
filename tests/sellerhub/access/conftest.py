import pytest
from django.test import Client

from sellerhub import scope
from sellerhub.dashboard.frame import Frame, role_of
from sellerhub.staff.models import User


@pytest.fixture
def signed_in(db):
    """Makes a user, and gives a browser in which they are signed in."""

    def sign_in(username, **fields):
        browser = Client()
        browser.user = User.objects.create_user(username, **fields)
        browser.force_login(browser.user)
        return browser

    return sign_in


@pytest.fixture
def kept_frames(monkeypatch):
    """Works out the banner and the counts once for each person, until the result is cleared.

    They are the same around every page, and cost more than most pages do.
    """
    kept = {}

    def keep(name, also_by):
        work_out = getattr(Frame, name).func

        def read(frame):
            key = name, role_of(frame.request), scope.visible(), scope.chosen(), also_by(frame)
            if key not in kept:
                kept[key] = work_out(frame)
            return kept[key]

        monkeypatch.setattr(Frame, name, property(read))

    keep("health", lambda _: None)
    keep("links", lambda frame: frame._parent)
    return kept
