"""What an app needs to declare an operation of the API."""

from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from ninja.security import HttpBearer
from pydantic import BaseModel, Field, ValidationError

from sellerhub.api import callers
from sellerhub.api.errors import ApiError, invalid
from sellerhub.api.models import Scope
from sellerhub.api.schemas import Body, Error, Text
from sellerhub.lenient_json import Node
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State

M = TypeVar("M", bound=Model)
B = TypeVar("B", bound=Body)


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


def json_body(request: HttpRequest, hint: str = "") -> Any:
    """Parse the request's body. Fractions become Decimals."""
    try:
        return Node.parse(request.body).value
    except ValueError as error:
        raise ApiError(400, f"body: It is not JSON ({error}).{hint}") from None


def parsed(request: HttpRequest, body: type[B]) -> B:
    """Read the JSON body of an operation that also takes a file, and so cannot declare it."""
    try:
        return body.model_validate(json_body(request, " Send a file as the multipart field file."))
    except ValidationError as error:
        raise invalid(error.errors()) from None


class InAccount(BaseModel):
    """The query of a path that names a PO or an order."""

    account: Text = Field("", description="Needed only if several accounts have this id.")


def only_one(rows: QuerySet[M], chosen: InAccount, what: str) -> M:
    """The one row that a path names."""
    name = chosen.account
    found = list(rows.filter(account__name=name)[:2] if name else rows[:2])
    if not found:
        raise ApiError(404, f"There is no {what}{f' in the account {name}' if name else ''}.")
    if found[1:]:
        raise ApiError(409, f"account: Several accounts have {what}: name one.")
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
