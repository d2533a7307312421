from django.test import Client

from sellerhub.accounts.enrolment import enrol
from sellerhub.spapi.tokens import Credentials
from sellerhub.staff.models import User
from simulator.access import CLIENT_ID

SELLER_ID = "A1EXAMPLESELLER"
VENDOR_ID = "A1EXAMPLEVENDOR"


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
