"""What an app needs to declare an operation of the API."""

from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from ninja.security import HttpBearer
from pydantic import BaseModel, Field

from sellerhub.api import callers
from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope
from sellerhub.api.schemas import Error
from sellerhub.lenient_json import Node
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State

M = TypeVar("M", bound=Model)

ACCOUNT_HINT = "The account's name. Needed only if several accounts have this id."


class Needs(HttpBearer):
    """An operation's `auth`. The gateway has checked the token, so this checks only its scope."""

    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.scope = scope

    def __call__(self, request: HttpRequest) -> bool:
        return self.authenticate(request, "")

    def authenticate(self, request: HttpRequest, token: str) -> bool:
        callers.require_scope(request.auth, self.scope)  # type: ignore[attr-defined]
        return True


def replies(reply: type[BaseModel], *statuses: int) -> dict[int, type[BaseModel]]:
    """An operation's `response`: this reply with 200 or the given statuses, or an error."""
    errors = dict.fromkeys([400, 401, 403, 404, 409, 413, 429, 503], Error)
    return {**dict.fromkeys(statuses or [200], reply), **errors}


def json_body(request: HttpRequest) -> Any:
    """Parse the request's body. Fractions become Decimals."""
    try:
        return Node.parse(request.body).value
    except ValueError as error:
        raise ApiError(400, f"body: It is not JSON ({error}).") from None


def only_one(rows: QuerySet[M], account: str | None, what: str) -> M:
    """The one row that a path names. Accounts can share an id, and `account` then chooses."""
    found = list(rows.filter(account__name=account)[:2] if account else rows[:2])
    if not found:
        raise ApiError(404, f"There is no {what}{f' in the account {account}' if account else ''}.")
    if found[1:]:
        raise ApiError(409, f"account: Several accounts have a {what}: name one.")
    return found[0]


class Submitted(BaseModel):
    """A write to Amazon, and how far it has come."""

    id: int = Field(description="Give it as `previous` in a request that is to follow this one.")
    state: State = Field(description="Only `confirmed` means that Amazon's record shows it.")
    summary: str
    problem: str | None = Field(description="Why it failed or is waiting, if it did or is.")
    warnings: list[str] = Field(description="Given only when it is queued.")

    @classmethod
    def of(cls, submission: Submission, *warnings: str) -> "Submitted":
        findings = (f"Line {line}: {text}" for line, text in submission.findings.items())
        return cls(
            id=submission.pk,
            state=State(submission.state),
            summary=submission.summary,
            problem=" ".join(filter(None, [submission.reason, *findings])) or None,
            warnings=list(filter(None, warnings)),
        )
