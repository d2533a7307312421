"""Email and chat, through Apprise. A target's URL holds its password, so it is never repeated."""

import logging
import threading
from typing import Any

from sellerhub.errors import Problem
from sellerhub.outside import clean

EXAMPLES = "mailtos://user:password@example.com?to=ops@example.com, or a Slack webhook's URL"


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
        raise Problem(f"That is not an address that Apprise knows: write it like {EXAMPLES}.")
    return service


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
