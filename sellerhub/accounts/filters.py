"""The account filter that lists share."""

import django_filters

from sellerhub.accounts.models import Account


def account_filter(kind: str = "", method: str | None = None) -> django_filters.ModelChoiceFilter:
    """Return a list's account filter. It uses the account's name, so that URLs are readable."""
    return django_filters.ModelChoiceFilter(
        queryset=Account.objects.filter(kind=kind) if kind else Account.objects.all(),
        method=method,
        to_field_name="name",
        label="Account",
        empty_label="All accounts",
    )
