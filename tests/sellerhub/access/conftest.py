import pytest
from django.test import Client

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
