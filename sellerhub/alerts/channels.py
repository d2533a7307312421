"""Email and chat, through Apprise. A target's URL holds its password, so it is never repeated."""

import logging
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from sellerhub.errors import Problem
from sellerhub.outside import clean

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


class _Complaints(logging.Handler):
    """Apprise says why it failed in its log alone."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.said: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.said.append(record.getMessage())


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


def send(url: str, *, title: str, body: str) -> None:
    import apprise

    notifier, complaints = apprise.Apprise([_service(url)]), _Complaints()
    logging.getLogger("apprise").addHandler(complaints)
    try:
        # Declared as text, so that Apprise escapes it for services that take markup.
        is_sent = notifier.notify(body=body, title=title, body_format=apprise.NotifyFormat.TEXT)
    finally:
        logging.getLogger("apprise").removeHandler(complaints)
    if not is_sent:
        cause = clean(" ".join(complaints.said[:1]))[:200].rstrip(".") or "no reason given"
        raise Problem(f"The message was not delivered ({cause}): check the target's address.")
