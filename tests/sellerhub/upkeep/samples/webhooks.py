"""A webhook for one account's events."""

from sellerhub.accounts.models import Account
from sellerhub.webhooks import subscriptions


def fill(amazon, staff, user):
    factory = Account.objects.filter(name="factory")
    url = "http://127.0.0.1:9/"
    subscriptions.add("ERP", url, events=["po.created"], accounts=factory, user=user)
