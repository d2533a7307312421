"""An alert channel and a webhook for the customer's accounts, each with something to deliver."""

from django.utils import timezone

from notifications.checks.drift import WRONG_ID
from sellerhub.accounts import vault
from sellerhub.alerts.causes import Cause, reconcile
from sellerhub.alerts.models import DailySummary, Target
from sellerhub.webhooks import subscriptions

NOWHERE = "127.0.0.1:9"


def fill(customer, amazon):
    name, own = customer.name, customer.user.accounts.all()
    address = vault.seal(f"json://{NOWHERE}")
    target = Target.objects.create(name=name, sealed_url=address, sees_all_accounts=False)
    target.accounts.set(own)
    DailySummary.objects.create(target=target, zone="UTC", day=timezone.localdate(), text=name)
    subscriptions.add(name, f"http://{NOWHERE}/", events=["alert.opened"], accounts=own, user=None)
    subject = customer.seller.subject
    reconcile(WRONG_ID, [Cause(subject, f"About {name}.", "/")], among=[subject])
