"""A person and an alert channel that are limited to one account."""

from sellerhub.accounts.models import Account
from sellerhub.alerts.models import Target
from sellerhub.staff.models import User


def fill(amazon, staff, user):
    for limited in (User.objects.get(username="packer"), Target.objects.get()):
        limited.sees_all_accounts = False
        limited.save()
        limited.accounts.add(Account.objects.get(name="shop"))
