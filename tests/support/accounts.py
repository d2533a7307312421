from datetime import timedelta

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.models import Session
from django.test import Client
from django.utils import timezone

from sellerhub.accounts import vault
from sellerhub.accounts.enrolment import enrol, save_secret
from sellerhub.accounts.models import Account
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff.models import User
from simulator.access import CLIENT_ID

SELLER_ID = "A1EXAMPLESELLER"
VENDOR_ID = "A1EXAMPLEVENDOR"
SHOP, FACTORY = ("shop", "seller", SELLER_ID), ("factory", "vendor", VENDOR_ID)


def credentials(amazon, kind, partner_id):
    partner = amazon.access.partners.get(partner_id)
    partner = partner or amazon.access.add_partner(partner_id, partner_id, kind)
    return Credentials(CLIENT_ID, amazon.access.client_secrets[-1], partner.refresh_token)


def variables(given):
    return {
        "LWA_CLIENT_ID": given.client_id,
        "LWA_CLIENT_SECRET": given.client_secret,
        "LWA_REFRESH_TOKEN": given.refresh_token,
    }


def connected(amazon, name, kind, partner_id):
    given = credentials(amazon, kind, partner_id)
    return enrol(
        name=name, kind=kind, region="na", partner_id=partner_id, credentials=given
    ).account


def stored(amazon, name, kind, partner_id):
    """A new connected account, without the checks and signals of `connected`, which take longer."""
    given = credentials(amazon, kind, partner_id)
    return Account.objects.create(
        name=name,
        kind=kind,
        region="na",
        partner_id=partner_id,
        application=save_secret(given.client_id, given.client_secret),
        sealed_refresh_token=vault.seal(given.refresh_token),
    )


def offline(name="shop", kind="seller", partner_id=SELLER_ID, region="na"):
    return enrol(
        name=name, kind=kind, region=region, partner_id=partner_id, credentials=None
    ).account


def client_limited_to(account):
    """A test client in which an operator who sees only this account is signed in."""
    client, person = Client(), User.objects.create_user("limited", sees_all_accounts=False)
    person.accounts.add(account)
    client.force_login(person)
    return client


def sign_in(client, user):
    """As `force_login`, but in one query, and with a session that outlasts a replayed fixture."""
    session = {
        auth.SESSION_KEY: str(user.pk),
        auth.BACKEND_SESSION_KEY: settings.AUTHENTICATION_BACKENDS[-1],
        auth.HASH_SESSION_KEY: user.get_session_auth_hash(),
    }
    ends = timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE)
    key = f"session{user.username}"
    Session.objects.create(pk=key, session_data=Session.objects.encode(session), expire_date=ends)
    client.cookies[settings.SESSION_COOKIE_NAME] = key
