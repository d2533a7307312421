"""Admin pages for accounts, Amazon apps and rate limits."""

from typing import Any

from django.contrib import admin
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from sellerhub.accounts import questions
from sellerhub.accounts.enrolment import account_saved
from sellerhub.accounts.forms import AccountForm, ApplicationForm
from sellerhub.accounts.models import Account, Application, RateBucket
from sellerhub.staff import audit
from sellerhub.staff.views import signed_in
from sellerhub.ui.admin_bases import ReadOnlyAdmin, ReadOnlyInline


def _record_saved(request: HttpRequest, account: Account, text: str) -> None:
    user = signed_in(request)
    audit.record(user=user, subject=account.subject, action="account_saved", text=text)
    transaction.on_commit(lambda: account_saved.send(Account, account=account))


class AccountInline(ReadOnlyInline):
    model = Account
    fields = ["name", "kind", "region", "active"]


@admin.register(Application)
class ApplicationAdmin(admin.ModelAdmin):
    form = ApplicationForm
    fields = ["client_id", "client_secret", "secret_changed_at", "secret_expires_at"]
    readonly_fields = ["secret_changed_at", "secret_expires_at"]
    list_display = ["client_id", "secret_changed_at", "secret_expires_at"]
    search_fields = ["client_id"]
    inlines = [AccountInline]

    def save_model(self, request: HttpRequest, obj: Application, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        for account in obj.account_set.all():
            _record_saved(request, account, f"Saved the app of {account} in the admin.")


@admin.register(Account)
class AccountAdmin(admin.ModelAdmin):
    form = AccountForm
    list_display = ["name", "kind", "region", "partner_id", "application", "active"]
    list_filter = ["kind", "region", "active"]
    list_select_related = ["application"]
    search_fields = ["name", "partner_id"]

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        asked = {} if obj else questions.for_any_kind()
        kwargs["form"] = type("AccountForm", (AccountForm,), asked)
        return super().get_form(request, obj, change, **kwargs)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["kind"] if obj else []

    def delete_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        """Redirect to SellerHub's own removal page, which says why an account cannot be removed.

        Django's page would blame the administrator's permissions for every refusal.
        """
        if request.method == "GET" and (account := self.get_object(request, object_id)):
            return redirect("remove-account", account.pk)
        return super().delete_view(request, object_id, extra_context)

    def save_model(self, request: HttpRequest, obj: Account, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        questions.saver(form, signed_in(request))(obj)
        text = f"Saved {obj} in the admin ({', '.join(form.changed_data) or 'no change'})."
        _record_saved(request, obj, text)


@admin.register(RateBucket)
class RateBucketAdmin(ReadOnlyAdmin):
    list_display = ["key", "full_at"]
    search_fields = ["key"]
