"""The errors of an API call. Each says whether Amazon may have acted on the request."""

from sellerhub.errors import Problem
from sellerhub.lenient_json import Node


class SpApiError(Problem):
    cause = "Amazon answered with an error"
    remedy = "try again later"
    may_have_acted = False

    def __init__(
        self, detail: str = "", *, status: int | None = None, code: str = "", request_id: str = ""
    ) -> None:
        super().__init__(detail)
        self.detail = " ".join(detail.split())[:500].rstrip(".")
        self.status = status
        self.code = code
        self.request_id = request_id

    @property
    def summary(self) -> str:
        request = f"request {self.request_id}" if self.request_id else ""
        facts = "; ".join(fact for fact in (self.detail, request) if fact)
        return f"{self.cause} ({facts})" if facts else self.cause

    def __str__(self) -> str:
        return f"{self.summary}: {self.remedy}."


class Unreachable(SpApiError):
    """The request was not sent."""

    cause = "Amazon could not be reached"
    remedy = "check this machine's network and try again"


class NoReply(SpApiError):
    cause = "Amazon did not finish its reply"
    may_have_acted = True


class BadReply(SpApiError):
    cause = "Amazon's reply could not be read"
    may_have_acted = True


class ServerError(SpApiError):
    cause = "Amazon had a fault of its own"
    may_have_acted = True


class Throttled(SpApiError):
    cause = "Amazon's rate limit is used up"
    retry_in = 2.0


class InvalidInput(SpApiError):
    cause = "Amazon refused the request"
    remedy = "correct what it names and try again"


class NotFound(SpApiError):
    cause = "Amazon has no such record"
    remedy = "check the number and the account, or try again later"


class Conflict(SpApiError):
    cause = "Amazon already has this"
    remedy = "use the existing one, or delete it first"


class NotAuthorised(SpApiError):
    """The account's credentials or permissions have to be fixed by a user."""


class ClientRejected(NotAuthorised):
    cause = "Amazon refused the client id or client secret"
    remedy = (
        "copy both from the app's LWA credentials, and enter them on Connections or by add_account"
    )


class GrantRejected(NotAuthorised):
    cause = "Amazon refused the refresh token"
    remedy = "authorise the app anew, and enter the new token on Connections or by add_account"


class TokenExpired(NotAuthorised):
    cause = "Amazon says that the access token has expired"


class TokenInvalid(NotAuthorised):
    cause = "Amazon says that the access token is revoked or invalid"
    remedy = GrantRejected.remedy


class SecretExpired(NotAuthorised):
    cause = "The app's client secret has expired"
    remedy = "rotate it at Amazon, and enter the new one on Connections or by add_account"


class AccessDenied(NotAuthorised):
    cause = "Amazon denied access"
    remedy = "check that the app has the role for this call and that the account's region is right"


class ScopeRefused(AccessDenied):
    """Login with Amazon accepts the client, but refuses it a token for this grantless scope."""

    cause = "Amazon does not open this kind of call to the app"
    remedy = "keep the credentials as they are, and ask Amazon's developer support for that scope"


class DestinationInUse(SpApiError):
    cause = "The destination still has subscriptions"
    remedy = "delete them first"


def stops_every_call(error: SpApiError) -> bool:
    """Whether the error affects all the account's calls, and proves that nothing was done."""
    return isinstance(error, Unreachable | Throttled | NotAuthorised)


# Every 403 has the same code and message; only words in `details` tell them apart.
_FORBIDDEN: tuple[tuple[str, type[SpApiError]], ...] = (
    ("secret token you provided has expired", SecretExpired),
    ("access token you provided has expired", TokenExpired),
    ("revoked, malformed or invalid", TokenInvalid),
    ("destination has subscriptions", DestinationInUse),
)
_BY_STATUS: dict[int, type[SpApiError]] = {
    401: TokenInvalid,
    404: NotFound,
    408: NoReply,
    409: Conflict,
    429: Throttled,
}


def describe(error: Node) -> str:
    """One entry of Amazon's `errors` list, as text."""
    words = [error["message"].text(), error["details"].text()]
    return " ".join(filter(None, words)) or error["code"].text()


def from_reply(status: int, body: Node, request_id: str) -> SpApiError:
    errors = list(body["errors"])
    detail = " ".join(describe(error) for error in errors) or f"HTTP {status}"
    if status == 403:
        kind = next((kind for words, kind in _FORBIDDEN if words in detail.lower()), AccessDenied)
        detail = "" if kind is SecretExpired else detail  # it would only say the same again
    elif 400 <= status < 500:
        kind = _BY_STATUS.get(status, InvalidInput)
    else:
        kind = ServerError if status >= 500 else BadReply
    code = errors[0]["code"].text() if errors else ""
    return kind(detail, status=status, code=code, request_id=request_id)
