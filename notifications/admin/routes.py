"""The admin pages of queues, destinations and subscriptions.

Destinations and subscriptions live at Amazon, so adding or deleting one here does so there.
"""

import functools
from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from notifications import catalogue
from notifications.checks import drift
from notifications.forms.subscriptions import DestinationForm, queue_field
from notifications.models import Destination, Queue, Subscription
from notifications.queues import sqs
from notifications.routing import comparison, destinations, subscribing, subscription_changes
from sellerhub.accounts import vault
from sellerhub.accounts.forms import stored_secret
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import posted
from sellerhub.ui.admin_bases import ReadOnlyAdmin, ReadOnlyInline
from sellerhub.ui.fields import as_form_error


class QueueForm(forms.ModelForm):
    secret_access_key = stored_secret()

    def clean_url(self) -> str:
        if "url" in self.changed_data:
            self.instance.arn = self.instance.region = ""
        with as_form_error():
            return sqs.check_url(self.cleaned_data["url"])

    def clean(self) -> dict[str, Any] | None:
        if secret := self.cleaned_data.pop("secret_access_key", ""):
            self.instance.sealed_secret_key = vault.seal(secret)
        if not self.cleaned_data.get("access_key_id"):
            self.instance.sealed_secret_key = ""
        elif not self.instance.sealed_secret_key:
            self.add_error("secret_access_key", "An access key id needs its secret.")
        return super().clean()


def _account_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(Account.objects.connected().at_amazon())


class NewDestinationForm(DestinationForm):
    account = _account_field()


class NewSubscriptionForm(forms.Form):
    account = _account_field()
    type = forms.ChoiceField(
        choices=[(one.name, one.name) for one in catalogue.offered_to("seller")]
    )
    queue = queue_field()


class DestinationInline(ReadOnlyInline):
    model = Destination


class SubscriptionInline(ReadOnlyInline):
    model = Subscription
    fields = ["account", "type", "state", "subscription_id"]


@admin.register(Queue)
class QueueAdmin(admin.ModelAdmin):
    form = QueueForm
    list_display = ["url", "active", "last_success_at", "last_error"]
    list_filter = ["active"]
    search_fields = ["url"]
    readonly_fields = ["arn", "last_success_at", "last_error"]
    inlines = [DestinationInline]

    def save_model(self, *args: Any, **kwargs: Any) -> None:
        super().save_model(*args, **kwargs)
        drift.close_unused_alerts()

    def delete_model(self, *args: Any, **kwargs: Any) -> None:
        super().delete_model(*args, **kwargs)
        drift.close_unused_alerts()

    def delete_queryset(self, *args: Any, **kwargs: Any) -> None:
        super().delete_queryset(*args, **kwargs)
        drift.close_unused_alerts()


class AtAmazonAdmin(ReadOnlyAdmin):
    """The admin for a record that lives at Amazon, and of which SellerHub keeps a copy."""

    new_form: type[forms.Form]
    actions = ["compare", "delete_at_amazon"]

    def create(self, request: HttpRequest, **values: Any) -> None:
        raise NotImplementedError

    def remove(self, request: HttpRequest, row: Any) -> None:
        raise NotImplementedError

    def accounts_of(self, queryset: QuerySet) -> Iterable[Account]:
        raise NotImplementedError

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_fix_permission(request)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Create the record at Amazon.

        Django's own view would hold a transaction open during the calls.
        """
        if not self.has_add_permission(request):
            raise PermissionDenied
        form = self.new_form(posted(request))
        if form.is_valid():
            try:
                self.create(request, **form.cleaned_data)
                self.message_user(request, f"Amazon has the {self.opts.verbose_name}.")
                return redirect(f"admin:notifications_{self.opts.model_name}_changelist")
            except Problem as problem:
                form.add_error(None, str(problem))
        title = f"Create a {self.opts.verbose_name} at Amazon"
        context = {**self.admin_site.each_context(request), "form": form, "title": title}
        return render(request, "notifications/admin_create.html", context)

    @admin.action(description="Compare their accounts with Amazon", permissions=["fix"])
    def compare(self, request: HttpRequest, queryset: QuerySet) -> None:
        def compare_one(account: Account) -> None:
            comparison.compare(account)
            drift.check_account(account)

        self.fix_each(request, self.accounts_of(queryset), compare_one, "Accounts compared")

    @admin.action(description="Delete at Amazon", permissions=["fix"])
    def delete_at_amazon(self, request: HttpRequest, queryset: QuerySet) -> None:
        self.fix_each(request, queryset, functools.partial(self.remove, request), "Deleted")


@admin.register(Destination)
class DestinationAdmin(AtAmazonAdmin):
    new_form = NewDestinationForm
    list_display = ["__str__", "kind", "region", "application", "queue"]
    list_filter = ["kind", "region"]
    list_select_related = ["application", "queue"]
    search_fields = ["name", "destination_id", "resource"]
    inlines = [SubscriptionInline]

    def create(self, request: HttpRequest, **values: Any) -> None:
        destinations.ensure(**values, user=signed_in(request))

    def remove(self, request: HttpRequest, row: Destination) -> None:
        destinations.delete(row, user=signed_in(request))

    def accounts_of(self, queryset: QuerySet) -> Iterable[Account]:
        return Account.objects.connected().filter(application__in=queryset.values("application"))


@admin.register(Subscription)
class SubscriptionAdmin(AtAmazonAdmin):
    new_form = NewSubscriptionForm
    list_display = ["type", "account", "state", "payload_version", "destination", "subscription_id"]
    list_filter = ["state", "account", "type"]
    list_select_related = ["account", "destination"]
    search_fields = ["subscription_id", "type"]

    def create(self, request: HttpRequest, **values: Any) -> None:
        account = values["account"]
        kinds = [catalogue.subscribable(values["type"], account.kind)]
        (outcome,) = subscribing.subscribe(account, kinds, values["queue"], user=signed_in(request))
        if outcome.problem:
            raise outcome.problem

    def remove(self, request: HttpRequest, row: Subscription) -> None:
        subscription_changes.unsubscribe(row, user=signed_in(request))

    def accounts_of(self, queryset: QuerySet) -> Iterable[Account]:
        return Account.objects.filter(pk__in=queryset.values("account"))
