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


def for_any_kind() -> dict[str, forms.Field]:
    """The questions' fields, for a form in which the kind of account is chosen too."""
    fields = {}
    for question in QUESTIONS:
        if field := question.field():
            field.widget.attrs.pop("required", None)
            field.help_text = f"For a {question.kind} account. {field.help_text}"
            fields[question.name] = field
    return fields


def require_answers(form: forms.BaseForm, kind: str | None) -> None:
    """Mark the form's unanswered questions about this kind of account."""
    for question in QUESTIONS:
        if question.kind == kind and form.cleaned_data.get(question.name) == "":
            form.add_error(question.name, f"Answer this for a {kind} account.")


def saver(form: forms.BaseForm, user: User) -> Callable[[Account], None]:
    """Return the step that saves the valid form's answers, for `enrol` to run."""

    def save(account: Account) -> None:
        for question in QUESTIONS:
            if question.kind == account.kind and (answer := form.cleaned_data.get(question.name)):
                question.save(account, answer, user)

    return save
