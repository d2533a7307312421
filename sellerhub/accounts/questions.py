"""Questions that apps add to the forms which add an account. Each is named in a `register.py`."""

from collections.abc import Callable
from dataclasses import dataclass

from django import forms

from sellerhub.accounts.models import Account
from sellerhub.staff.models import User


@dataclass(frozen=True, kw_only=True)
class Question:
    name: str  # of the form's field
    kind: str  # of the accounts that it is asked about
    field: Callable[[], forms.Field | None]  # None if there is nothing to choose
    save: Callable[[Account, str, User], None]  # runs in the transaction that adds the account


QUESTIONS: list[Question] = []


def ask(form: forms.BaseForm, kind: str) -> None:
    """Add the questions about a new account of this kind to the form."""
    for question in QUESTIONS:
        if question.kind == kind and (field := question.field()):
            form.fields[question.name] = field


def saver(form: forms.BaseForm, user: User) -> Callable[[Account], None]:
    """Return the step that saves the valid form's answers, for `enrol` to run."""

    def save(account: Account) -> None:
        for question in QUESTIONS:
            if answer := form.cleaned_data.get(question.name):
                question.save(account, answer, user)

    return save
