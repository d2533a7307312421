"""Finds a notification's account: by its subscription, or else by the seller id that it names."""

from collections import defaultdict
from collections.abc import Iterable

from django.db.models import Max

from notifications import catalogue
from notifications.catalogue.kinds import marketplace_of
from notifications.envelope import Envelope
from notifications.models import Subscription
from sellerhub.accounts.models import Account, partner_key
from sellerhub.spapi.regions import MARKETPLACES
from sellerhub.text import digest


def fingerprint() -> str:
    """Return a hash that changes whenever an unmatched message might now match an account."""
    accounts = Account.objects.order_by("pk").values_list("partner_id", "kind", "region", "sandbox")
    return digest(repr([list(accounts), Subscription.objects.aggregate(Max("pk"))]))


class Matcher:
    """Matches a batch of messages to accounts, with two queries however large the batch is."""

    def __init__(self, envelopes: Iterable[Envelope]) -> None:
        ids = {envelope.subscription_id for envelope in envelopes} - {""}
        subscriptions = Subscription.objects.filter(subscription_id__in=ids)
        self._by_subscription = dict(subscriptions.values_list("subscription_id", "account"))
        self._by_partner: dict[str, list[Account]] = defaultdict(list)
        for account in Account.objects.at_amazon().exclude(partner_id=""):
            self._by_partner[partner_key(account.partner_id)].append(account)

    def account_id(self, envelope: Envelope) -> int | None:
        if found := self._by_subscription.get(envelope.subscription_id):
            return found
        kind = catalogue.kind_of(envelope.type)
        content = kind.content(envelope.payload)
        accounts = self._by_partner.get(partner_key(kind.partner_of(content)), [])
        # One seller id can serve several regions.
        if len(accounts) > 1 and (marketplace := MARKETPLACES.get(marketplace_of(content))):
            accounts = [one for one in accounts if one.region == marketplace.region]
        if len(accounts) > 1:
            accounts = [one for one in accounts if one.kind == "seller" and not one.sandbox]
        return accounts[0].pk if len(accounts) == 1 else None
