"""Form fields and validation steps that several apps share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms

from sellerhub.errors import Problem

KEPT = "Leave it empty to keep the current one."


def secret_field(**options: Any) -> forms.CharField:
    """Return a field for a secret, which is never shown again, even if the form has errors."""
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(widget=widget, **options)


def keep_if_empty(field: forms.Field) -> None:
    """Make a secret's field optional, and say that leaving it empty keeps the stored value."""
    field.required, field.help_text = False, f"{field.help_text} {KEPT}".strip()


@contextmanager
def as_form_error() -> Iterator[None]:
    """Turn a Problem into a ValidationError, for use in a form's `clean` methods."""
    try:
        yield
    except Problem as problem:
        raise forms.ValidationError(str(problem)) from None
