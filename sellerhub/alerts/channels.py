"""Sends a message to an alert channel (email or chat) through Apprise.

A channel's URL contains its password, so it never appears in an error or a log.
"""

import logging
import threading
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from sellerhub.errors import Problem
from sellerhub.text import clean

# The email form's field names, and the names of the same parameters in an Apprise URL.
EMAIL_PARTS = {
    "to": "to",
    "sender": "from",
    "server": "smtp",
    "mode": "mode",
    "user": "user",
    "password": "pass",
}
PORTS = {"starttls": 587, "ssl": 465, "insecure": 25}
DEADLINE_SECONDS = 20.0
WHOLE_ADDRESS = "*"  # the only "recipient" of any service other than email
# An address is not called again while this many timed-out calls to it are still running.
MAX_UNFINISHED_CALLS = 5

_MAILED = "Sent Email to "
_unfinished_calls: dict[str, list[threading.Thread]] = defaultdict(list)


@dataclass(frozen=True)
class Receipt:
    """Which recipients a message reached, which it missed, and why."""

    reached: Sequence[str] = ()
    missed: Sequence[str] = ()
    cause: str = ""

    @property
    def error(self) -> str:
        if not self.missed:
            return ""
        to = "" if WHOLE_ADDRESS in self.missed else f" to {', '.join(self.missed)}"
        return f"The message was not delivered{to} ({self.cause}): check the channel's address."


class _Attempt(logging.Handler):
    """One call to Apprise, in its own thread.

    It is a log handler because Apprise reports only in its log why a call failed and which
    recipients an email reached.
    """

    def __init__(self, service: Any, *, title: str, body: str) -> None:
        super().__init__(logging.INFO)
        self.is_sent = False
        self.warnings: list[str] = []
        self.mailed: list[str] = []
        self.thread = threading.Thread(target=self._run, args=[service, title, body], daemon=True)

    def _run(self, service: Any, title: str, body: str) -> None:
        import apprise

        logger = logging.getLogger("apprise")
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        try:
            # Declared as text, so that Apprise escapes it for services that take markup.
            text = apprise.NotifyFormat.TEXT
            sent = apprise.Apprise([service]).notify(body=body, title=title, body_format=text)
            self.is_sent = bool(sent)
        finally:
            logger.removeHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread != self.thread.ident:
            return
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            self.warnings.append(message)
        elif message.startswith(_MAILED):
            self.mailed.append(message.removeprefix(_MAILED))

    @property
    def cause(self) -> str:
        message = clean(" ".join(self.warnings[:1]))[:200].rstrip(".")
        return message or ("no answer in time" if self.thread.is_alive() else "no reason given")


def _service(url: str) -> Any:
    # Imported here because it is slow to load, and most processes never need it.
    import apprise

    logging.getLogger("apprise").propagate = False
    asset = apprise.AppriseAsset(app_id="SellerHub", app_desc="SellerHub", async_mode=False)
    asset.image_url_mask = asset.image_url_logo = asset.app_url = ""
    if not (service := apprise.Apprise.instantiate(url, asset=asset)):
        raise Problem(
            "That is not an address that Apprise knows: paste the whole URL of the webhook, or "
            "write jsons://host/path for a program of your own."
        )
    return service


def email_url(parts: Mapping[str, str]) -> str:
    """Build an Apprise URL from the email form's fields."""
    host, _, port = parts["server"].partition(":")
    query = {key: parts[name] for name, key in EMAIL_PARTS.items() if parts[name]} | {"smtp": host}
    if "pass" in query:
        query["pass"] = query["pass"].replace("%", "%25")  # Apprise decodes it twice
    scheme = "mailto" if parts["mode"] == "insecure" else "mailtos"
    return f"{scheme}://{host}:{port or PORTS[parts['mode']]}?{urlencode(query, quote_via=quote)}"


def email_parts(url: str) -> dict[str, str]:
    """Split a URL made by `email_url` back into the form's fields. Any other URL gives {}."""
    with suppress(ValueError, KeyError):
        split = urlsplit(url)
        query = dict(parse_qsl(split.query))
        parts = {name: query.get(key, "") for name, key in EMAIL_PARTS.items()}
        parts["server"] = split.netloc.removesuffix(f":{PORTS[parts['mode']]}")
        parts["password"] = unquote(parts["password"])
        if email_url(parts) == url:
            return parts
    return {}


def service_name(url: str) -> str:
    return str(_service(url).service_name)


def send(url: str, *, title: str, body: str, only: Collection[str] | None = None) -> Receipt:
    """Send to each of the URL's recipients, or to `only` those, within the deadline.

    Apprise's time-out applies to each read, so a very slow reply might never end. The call
    therefore runs in a thread, which is abandoned if it takes too long.
    """
    from apprise.plugins.email import NotifyEmail

    service, wanted = _service(url), [WHOLE_ADDRESS]
    if isinstance(service, NotifyEmail):  # a mail server can refuse one, and take the others
        service.targets = [one for one in service.targets if only is None or one[1] in only]
        wanted = [address for _, address in service.targets]
    if only is not None and set(wanted).isdisjoint(only):
        return Receipt()  # they are no longer among its recipients
    if not wanted:  # Apprise drops an invalid recipient, and takes the rest of the URL
        return Receipt(missed=[WHOLE_ADDRESS], cause="it names no valid recipient")
    unfinished = _unfinished_calls[url] = [one for one in _unfinished_calls[url] if one.is_alive()]
    if len(unfinished) >= MAX_UNFINISHED_CALLS:
        return Receipt(missed=wanted, cause="it has not finished answering earlier ones")
    attempt = _Attempt(service, title=title, body=body)
    attempt.thread.start()
    attempt.thread.join(DEADLINE_SECONDS)
    unfinished.append(attempt.thread)
    reached = wanted if attempt.is_sent else [one for one in wanted if one in attempt.mailed]
    return Receipt(reached, [one for one in wanted if one not in reached], attempt.cause)
