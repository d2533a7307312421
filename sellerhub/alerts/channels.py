"""Email and chat, through Apprise. A target's URL holds its password, so it is never repeated."""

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

# Ours, and Apprise's names for them.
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
WHOLE_ADDRESS = "*"  # stands for the recipients of any service but email
# Threads that still wait for one address. With this many, it is not called again until one ends.
MOST_LEFT_BEHIND = 5

_MAILED = "Sent Email to "
_left_behind: dict[str, list[threading.Thread]] = defaultdict(list)


@dataclass(frozen=True)
class Receipt:
    """Whom a message reached, and why it did not reach the others."""

    reached: Sequence[str] = ()
    missed: Sequence[str] = ()
    cause: str = ""

    @property
    def error(self) -> str:
        if not self.missed:
            return ""
        whom = "" if WHOLE_ADDRESS in self.missed else f" to {', '.join(self.missed)}"
        return f"The message was not delivered{whom} ({self.cause}): check the channel's address."


class _Attempt(logging.Handler):
    """One call to Apprise, which says in its log alone why it failed and whom an email reached."""

    def __init__(self, service: Any, *, title: str, body: str) -> None:
        super().__init__(logging.INFO)
        self.is_sent = False
        self.complaints: list[str] = []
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
        said = record.getMessage()
        if record.levelno >= logging.WARNING:
            self.complaints.append(said)
        elif said.startswith(_MAILED):
            self.mailed.append(said.removeprefix(_MAILED))

    @property
    def cause(self) -> str:
        said = clean(" ".join(self.complaints[:1]))[:200].rstrip(".")
        return said or ("no answer in time" if self.thread.is_alive() else "no reason given")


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
    host, _, port = parts["server"].partition(":")
    query = {key: parts[name] for name, key in EMAIL_PARTS.items() if parts[name]} | {"smtp": host}
    if "pass" in query:
        query["pass"] = query["pass"].replace("%", "%25")  # Apprise decodes it twice
    scheme = "mailto" if parts["mode"] == "insecure" else "mailtos"
    return f"{scheme}://{host}:{port or PORTS[parts['mode']]}?{urlencode(query, quote_via=quote)}"


def email_parts(url: str) -> dict[str, str]:
    """What `email_url` was given. Any other URL gives nothing."""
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
    """Send to each of the address's recipients, or to `only` those, within the deadline.

    Apprise times each read alone, so a reply that trickles would never end. It therefore runs in a
    thread, which is left behind if it takes too long.
    """
    from apprise.plugins.email import NotifyEmail

    service, wanted = _service(url), [WHOLE_ADDRESS]
    if isinstance(service, NotifyEmail):  # a mail server can refuse one, and take the others
        service.targets = [one for one in service.targets if only is None or one[1] in only]
        wanted = [address for _, address in service.targets]
    if only is not None and set(wanted).isdisjoint(only):
        return Receipt()  # they are no longer among its recipients
    left_behind = _left_behind[url] = [one for one in _left_behind[url] if one.is_alive()]
    if len(left_behind) >= MOST_LEFT_BEHIND:
        return Receipt(missed=wanted, cause="it has not finished answering earlier ones")
    attempt = _Attempt(service, title=title, body=body)
    attempt.thread.start()
    attempt.thread.join(DEADLINE_SECONDS)
    left_behind.append(attempt.thread)
    reached = wanted if attempt.is_sent else [one for one in wanted if one in attempt.mailed]
    return Receipt(reached, [one for one in wanted if one not in reached], attempt.cause)
