"""The form that adds or changes a Kibo tenant."""

from dataclasses import asdict
from typing import Any

from django import forms

from kibo.api.client import Access
from kibo.models import Tenant
from kibo.models.tenants import Context
from kibo.tenants import enrolment
from sellerhub.accounts import vault
from sellerhub.ui.fields import as_form_error, keep_if_empty, secret_field


class _IdField(forms.CharField):
    def __init__(self, label: str, help_text: str = "") -> None:
        super().__init__(label=f"{label} (optional)", required=False, help_text=help_text)

    def clean(self, value: Any) -> str:
        with as_form_error():
            return enrolment.check_id(super().clean(value))


class TenantForm(forms.Form):
    """A tenant's settings. For an existing tenant, an empty secret keeps the stored one."""

    name = forms.CharField(
        max_length=100,
        help_text="Such as “acme”. It becomes part of the address that Kibo delivers to.",
    )
    application_key = forms.CharField(
        required=False,
        max_length=500,
        widget=forms.TextInput(attrs={"autocomplete": "off"}),
        help_text="From the application's page in Kibo's Dev Center.",
    )
    shared_secret = secret_field(
        required=False,
        max_length=500,
        help_text="From the same page. Stored encrypted and never shown.",
    )
    api_url = forms.CharField(
        label="API address (optional)",
        required=False,
        max_length=500,
        help_text=f"A site's address, like {enrolment.EXAMPLE_URL}. Without one, SellerHub only "
        "receives events: it cannot show order numbers, link Amazon orders or pull what it missed.",
    )
    auth_url = forms.CharField(
        label="Token address (optional)",
        required=False,
        max_length=500,
        help_text="Like https://home.mozu.com. Left empty, tokens come from the API address.",
    )
    site_id = _IdField(
        "Site id",
        "This and the next two are only for an API address that names no site (no “-s67890”).",
    )
    catalog_id = _IdField("Catalog id")
    master_catalog_id = _IdField("Master catalog id")
    paused = forms.BooleanField(
        required=False, help_text="SellerHub does not call Kibo, and still stores its deliveries."
    )

    def __init__(self, data: Any, *, tenant: Tenant | None) -> None:
        super().__init__(data)
        self.tenant = tenant
        if tenant is None:
            del self.fields["paused"]
            return
        self.initial = {
            "api_url": tenant.api_url,
            "auth_url": tenant.auth_url,
            **asdict(tenant.context),
            "paused": not tenant.account.active,
        }
        del self.fields["name"]
        for name in ("application_key", "shared_secret"):
            keep_if_empty(self.fields[name])

    def _secret(self, field: str, sealed: str) -> str:
        with as_form_error():
            typed = enrolment.check_secret(self.cleaned_data[field], field.replace("_", " "))
            return typed or vault.unseal(sealed)

    def _url(self, field: str) -> str:
        with as_form_error():
            return enrolment.check_url(self.cleaned_data[field])

    def clean_name(self) -> str:
        with as_form_error():
            name = enrolment.check_name(self.cleaned_data["name"])
        if enrolment.find(name):
            raise forms.ValidationError(f"{name} already exists: change it, or use another name.")
        return name

    def clean_application_key(self) -> str:
        sealed = self.tenant.sealed_application_key if self.tenant else ""
        return self._secret("application_key", sealed)

    def clean_shared_secret(self) -> str:
        # The stored secret is never sent to a new address, which could be anybody's.
        can_keep_secret = self.tenant is not None and not self._has_new_address()
        sealed = self.tenant.sealed_secret if self.tenant and can_keep_secret else ""
        if secret := self._secret("shared_secret", sealed):
            return secret
        raise forms.ValidationError(
            "Enter it again, since an address has changed."
            if self.tenant
            else "Enter it: every delivery is checked against it."
        )

    def _has_new_address(self) -> bool:
        return not {"api_url", "auth_url"}.isdisjoint(self.changed_data)

    def clean_api_url(self) -> str:
        url = self._url("api_url")
        if url and self.cleaned_data.get("application_key") == "":
            self.add_error("application_key", "Calls to the API address need it.")
        return url

    def clean_auth_url(self) -> str:
        return self._url("auth_url")

    @property
    def access(self) -> Access:
        data = self.cleaned_data
        return Access(
            api_url=data["api_url"],
            auth_url=data["auth_url"],
            application_key=data["application_key"],
            secret=data["shared_secret"],
            context=Context(
                site_id=data["site_id"],
                catalog_id=data["catalog_id"],
                master_catalog_id=data["master_catalog_id"],
            ),
        )
