from typing import Any

from django import forms
from django.contrib import admin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest

from notifications import replaying, sqs
from notifications.models import Destination, Notification, Queue, Subscription
from sellerhub.accounts import vault
from sellerhub.accounts.forms import secret_field
from sellerhub.errors import Problem
from sellerhub.outside import clean
from sellerhub.staff.views import signed_in
from sellerhub.ui.admin_bases import ReadOnlyAdmin, ReadOnlyInline, preformatted


@admin.register(Notification)
class NotificationAdmin(ReadOnlyAdmin):
    list_display = ["received_at", "type", "account", "subject", "state", "summary"]
    list_filter = ["state", "type", "account", "source"]
    list_select_related = ["account"]
    search_fields = ["subject", "notification_id"]
    readonly_fields = ["raw_body"]
    actions = ["replay", "dismiss"]

    def raw_body(self, row: Notification) -> str:
        return preformatted(clean(row.text))

    @admin.action(description="Replay", permissions=["fix"])
    def replay(self, request: HttpRequest, queryset: QuerySet[Notification]) -> None:
        total = replaying.replay(queryset, user=signed_in(request))
        self.message_user(request, f"Replayed: {total}. Unreadable messages are left out.")

    @admin.action(description="Dismiss their alert", permissions=["fix"])
    def dismiss(self, request: HttpRequest, queryset: QuerySet[Notification]) -> None:
        total = replaying.dismiss(queryset, user=signed_in(request))
        self.message_user(request, f"Dismissed: {total}.")


class QueueForm(forms.ModelForm):
    secret_access_key = secret_field()

    def clean_url(self) -> str:
        try:
            return sqs.check_url(self.cleaned_data["url"])
        except Problem as problem:
            raise forms.ValidationError(str(problem)) from None

    def clean(self) -> dict[str, Any] | None:
        if secret := self.cleaned_data.pop("secret_access_key", ""):
            self.instance.sealed_secret_key = vault.seal(secret)
        if not self.cleaned_data.get("access_key_id"):
            self.instance.sealed_secret_key = ""
        elif not self.instance.sealed_secret_key:
            self.add_error("secret_access_key", "An access key id needs its secret.")
        return super().clean()


class DestinationInline(ReadOnlyInline):
    model = Destination


class SubscriptionInline(ReadOnlyInline):
    model = Subscription


@admin.register(Queue)
class QueueAdmin(admin.ModelAdmin):
    form = QueueForm
    list_display = ["url", "active", "last_success_at", "last_error"]
    list_filter = ["active"]
    search_fields = ["url"]
    readonly_fields = ["last_success_at", "last_error"]
    inlines = [DestinationInline]


@admin.register(Destination)
class DestinationAdmin(admin.ModelAdmin):
    list_display = ["__str__", "kind", "region", "application", "queue"]
    list_filter = ["kind", "region"]
    list_select_related = ["application", "queue"]
    search_fields = ["name", "destination_id", "resource"]
    inlines = [SubscriptionInline]


@admin.register(Subscription)
class SubscriptionAdmin(admin.ModelAdmin):
    list_display = ["type", "account", "subscription_id", "destination", "ended_at"]
    list_filter = ["account", "type"]
    list_select_related = ["account", "destination"]
    search_fields = ["subscription_id", "type"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        transaction.on_commit(replaying.rematch)
