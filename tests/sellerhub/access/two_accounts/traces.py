"""Looks for traces of one customer in what another is shown, or can change.

Each request is sent twice: as things are, and with the other customer erased. Any difference is a
trace, be it a name, a count, a chart, a choice in a menu or only a status.
"""

import difflib
import io
import re
from contextlib import contextmanager
from zipfile import ZipFile

from django.db import connection, transaction
from pypdfium2 import PdfDocument

from sellerhub import scope
from sellerhub.ui.exports import EXPORTS
from tests.sellerhub.access.two_accounts import customers

_WRITE = re.compile(r'(?:UPDATE|DELETE FROM|INSERT(?: OR IGNORE)? INTO) "(\w+)"')
_CSRF_TOKEN = re.compile(r'name="csrfmiddlewaretoken" value="\w+"')  # new in every reply


@contextmanager
def undone():
    savepoint = transaction.savepoint()
    try:
        yield
    finally:
        transaction.savepoint_rollback(savepoint)
        transaction.savepoint_commit(savepoint)


def _readable(reply):
    """The reply's body as text. A PDF or a workbook gives its words, without its time of making."""
    kind, content = reply.get("Content-Type", ""), reply.getvalue()
    if kind == "application/pdf":
        return "\n".join(one.get_textpage().get_text_range() for one in PdfDocument(content))
    if content.startswith(b"PK"):
        with ZipFile(io.BytesIO(content)) as parts:
            names = [name for name in parts.namelist() if not name.startswith("docProps/")]
            return "\n".join(f"{name}\n{parts.read(name).decode('latin-1')}" for name in names)
    return content.decode(errors="replace")


def _shown(reply):
    said = [str(message) for message in getattr(reply.wsgi_request, "_messages", [])]
    head = [str(reply.status_code), reply.get("Location", ""), *said]
    return _CSRF_TOKEN.sub("", "\n".join([*head, _readable(reply)]))


def _exported(customer):
    shown = {}
    for name, export in EXPORTS.items():
        with scope.limited_to(customer.user.account_ids):
            export.write(out := io.BytesIO(), "csv")
        shown[f"the export {name}"] = out.getvalue().decode()
    return shown


def _private_rows(model, owner, *, from_):
    """The rows that the owner sees and the other customer does not."""
    with scope.limited_to(from_.user.account_ids):
        shared = list(model.objects.values_list("pk", flat=True))
    with scope.limited_to(owner.user.account_ids):
        return list(model.objects.exclude(pk__in=shared).order_by("pk").values())


@contextmanager
def _noting_writes(tables):
    def note(execute, sql, *arguments):
        tables.update(_WRITE.findall(sql))
        return execute(sql, *arguments)

    with connection.execute_wrapper(note):
        yield


def limited_models():
    return [model for model, exemption in scope.DECLARED.items() if not exemption]


class Walk:
    """Sends requests as `ours`, undoing each, and keeps what they showed."""

    def __init__(self, ours, theirs, *, watched=()):
        customers.count_keys_from(theirs.first_key + customers.KEYS_EACH)
        self.ours, self.theirs = ours, theirs
        self.before = {model: _private_rows(model, theirs, from_=ours) for model in watched}
        self.shown, self.changes = _exported(ours), []

    def send(self, request):
        written = set()
        self.ours.browser.cookies.pop("messages", None)
        with undone():
            with _noting_writes(written):
                reply = request.send(self.ours)
                assert reply.status_code < 500, request
                self.shown[repr(request)] = _shown(reply)
            for model in (one for one in self.before if one._meta.db_table in written):
                if _private_rows(model, self.theirs, from_=self.ours) != self.before[model]:
                    self.changes.append(f"{request} changed their {model._meta.label}")
        return reply

    def through(self, requests):
        for request in requests:
            if repr(request) not in self.shown:
                self.send(request)
        return self.shown


def find(requests, walk, kept_frames):
    """Finish the walk, take it again without the other customer, and describe each trace."""
    beside_them, traces = walk.through(requests), walk.changes
    with undone():
        customers.erase(walk.theirs)
        kept_frames.clear()
        alone = Walk(walk.ours, walk.theirs).through(requests)
    kept_frames.clear()
    for request, text in alone.items():
        if text != beside_them[request]:
            lines = difflib.unified_diff(text.split("\n"), beside_them[request].split("\n"), n=0)
            traces.append(f"{request} shows {[line.strip()[:200] for line in lines][3:9]}")
    return traces
