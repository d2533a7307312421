"""Pieces that many forms have."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms

from sellerhub.errors import Problem

KEPT = "Leave it empty to keep the current one."


def secret_field(**options: Any) -> forms.CharField:
    """It can be written, and is never shown again, not even in a form that failed."""
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(widget=widget, **options)


def keep_if_empty(field: forms.Field) -> None:
    field.required, field.help_text = False, f"{field.help_text} {KEPT}".strip()


@contextmanager
def refusing() -> Iterator[None]:
    """In a form's cleaning, a Problem becomes the error of the field."""
    try:
        yield
    except Problem as problem:
        raise forms.ValidationError(str(problem)) from None
