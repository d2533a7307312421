"""Forms for adding and changing an alert channel."""

import re
from typing import Any, cast

from django import forms
from django.core.validators import RegexValidator, validate_email
from django.http import HttpRequest
from django.utils import timezone

from sellerhub.accounts import vault
from sellerhub.alerts import channels, delivery, kinds, summary
from sellerhub.alerts.models import Target
from sellerhub.staff.account_limits import AccountsForm
from sellerhub.staff.forms import zone_choices
from sellerhub.ui.actions import posted
from sellerhub.ui.fields import as_form_error, keep_if_empty, secret_field


class TargetForm(forms.ModelForm):
    """The fields that chat and email channels share."""

    by: str
    has_new_address = False

    class Meta:
        model = Target
        fields = ["name", "active"]
        labels = {"active": "Send alerts to it"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        active = self.fields.pop("active")
        if self.instance.pk:
            self.fields["active"] = active

    def keep_typed_secrets(self) -> None:
        """Show the typed address or password again, so that it survives a failed test."""
        for field in self.fields.values():
            if isinstance(field.widget, forms.PasswordInput):
                field.widget.render_value = True

    def _set_address(self, address: str) -> None:
        with as_form_error():
            self.instance.service = channels.service_name(address)
        self.instance.sealed_url, self.has_new_address = vault.seal(address), True


class ChatForm(TargetForm):
    by = "chat"
    address = secret_field(
        max_length=2000,
        help_text="The URL of an incoming webhook in Slack or of a workflow in Teams, or any other "
        "that Apprise takes. Stored encrypted, and never shown again.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            keep_if_empty(self.fields["address"])

    def clean_address(self) -> str:
        if address := self.cleaned_data["address"]:
            if re.fullmatch(r"[^/\s]+@[^/\s]+", address):
                raise forms.ValidationError("That is an email address: choose Email, above.")
            self._set_address(address)
        return ""


class EmailForm(TargetForm):
    by = "email"
    to = forms.CharField(max_length=1000, help_text="One or more addresses, with commas between.")
    sender = forms.EmailField(label="From")
    server = forms.CharField(
        label="Mail server",
        max_length=253,
        validators=[RegexValidator(r"^[A-Za-z0-9.-]+(:[0-9]{1,5})?$", "Give only its name.")],
        help_text="Such as smtp.example.com, or smtp.example.com:2525 for an unusual port.",
    )
    mode = forms.ChoiceField(
        label="Encryption",
        choices=[
            ("starttls", "STARTTLS (port 587)"),
            ("ssl", "TLS (port 465)"),
            ("insecure", "None (port 25)"),
        ],
    )
    user = forms.CharField(label="Username", max_length=200, required=False)
    password = secret_field(
        max_length=200, required=False, strip=False, help_text="Stored encrypted."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored = channels.email_parts(self.instance.url_or_empty())
        self.initial = {**self.initial} | {
            name: text for name, text in self.stored.items() if name != "password"
        }
        if self.stored.get("password"):
            keep_if_empty(self.fields["password"])

    def clean_to(self) -> str:
        addresses = [one for one in re.split(r"[,;\s]+", self.cleaned_data["to"]) if one] or [""]
        for address in addresses:
            validate_email(address)
        return ", ".join(addresses)

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        if self.errors:
            return data
        # Reuse the stored password only with the same server, or it could be sent to anyone's.
        if all(data[name] == self.stored.get(name) for name in ("server", "mode", "user")):
            data["password"] = data["password"] or self.stored["password"]
        parts = {name: data[name] for name in channels.EMAIL_PARTS}
        if bool(data["user"]) != bool(data["password"]):
            self.add_error("password", "Give both the username and the password, or neither.")
        elif parts != self.stored:
            self._set_address(channels.email_url(parts))
        return super().clean()


class KindsForm(forms.Form):
    kinds = forms.MultipleChoiceField(
        label="Only these alerts",
        choices=lambda: [*kinds.choices(), (delivery.SUMMARY.name, "No alerts, only the summary")],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean_kinds(self) -> list[str]:
        chosen: list[str] = self.cleaned_data["kinds"]
        if delivery.SUMMARY.name in chosen and len(chosen) > 1:
            raise forms.ValidationError("Untick either “No alerts” or the alerts.")
        if delivery.SUMMARY.name in chosen and not self.data.get("summary_at"):
            raise forms.ValidationError("Give the summary a time, or this channel gets nothing.")
        return chosen


class SummaryForm(forms.Form):
    summary_at = forms.TimeField(
        label="Send it every day at",
        required=False,
        widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
        help_text="Leave it empty for no summary.",
    )
    summary_zone = forms.ChoiceField(label="Time zone", required=False)

    def __init__(self, data: Any, target: Target | None) -> None:
        stored = getattr(target, "summary", None)
        zone = stored.zone if stored else timezone.get_current_timezone_name()
        super().__init__(data, initial={"summary_at": stored and stored.at, "summary_zone": zone})
        field = cast(forms.ChoiceField, self.fields["summary_zone"])
        field.choices = sorted({(zone, zone), *zone_choices()[1:]})

    def save(self, target: Target) -> str:
        """Save it, and return a sentence for the audit log, or "" if it stays off."""
        at = self.cleaned_data["summary_at"]
        zone = self.cleaned_data["summary_zone"] or self.initial["summary_zone"]
        summary.schedule(target, at, zone)
        if at:
            return f" Daily summary: {at:%H:%M}, {zone}."
        return " Daily summary: off." if self.initial["summary_at"] else ""


class LimitForm(AccountsForm):
    class Meta(AccountsForm.Meta):
        model = Target
        fields = ["sees_all_accounts", "accounts"]

    @property
    def is_in_use(self) -> bool:
        return bool(self.errors) or not self.instance.sees_all_accounts


def target_form(request: HttpRequest, target: Target | None = None) -> TargetForm:
    """Return the chat or email form, as `?by=` asks or else as the channel's address implies."""
    is_email = bool(target and channels.email_parts(target.url_or_empty()))
    by = request.GET.get("by", "email" if is_email else "chat")
    return (EmailForm if by == "email" else ChatForm)(posted(request), instance=target)
