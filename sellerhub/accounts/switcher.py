"""Remembers which one account a person has chosen for their lists and counts."""

from django.http import HttpRequest

from sellerhub.accounts.models import Account

_KEY = "account"


def choose(request: HttpRequest, account: Account | None) -> None:
    request.session[_KEY] = account.pk if account else None


def chosen_id(request: HttpRequest) -> int | None:
    """The choice counts only while the person still sees that account, and another beside it."""
    account_id: int | None = request.session.get(_KEY)
    if not account_id:
        return None
    seen = set(Account.objects.values_list("pk", flat=True))
    return account_id if {account_id} < seen else None
