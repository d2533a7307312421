from sellerhub.accounts.models import Account
from sellerhub.api import tokens


def fill(amazon, staff, user):
    tokens.issue("Station 1", ["verdicts"], user=user)
    tokens.issue("ERP", ["read"], accounts=[Account.objects.get(name="factory")], user=user)
