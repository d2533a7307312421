"""Looks for traces of one customer in what another is shown, or can change.

Each request is sent twice: as things are, and with the other customer erased. Any difference is a
trace, be it a name, a count, a chart, a choice in a menu or only a status.
"""

import difflib
import io
import re
from contextlib import contextmanager

from django.db import connection, transaction

from sellerhub import scope
from sellerhub.ui.exports import EXPORTS
from tests.sellerhub.access.two_accounts import customers

_WRITE = re.compile(r'(?:UPDATE|DELETE FROM|INSERT(?: OR IGNORE)? INTO) "(\w+)"')
_CSRF_TOKEN = re.compile(r'name="csrfmiddlewaretoken" value="\w+"')  # new in every reply
_TEXT = ("text/", "application/json")


@contextmanager
def undone():
    savepoint = transaction.savepoint()
    try:
        yield
    finally:
        transaction.savepoint_rollback(savepoint)
        transaction.savepoint_commit(savepoint)


def _shown(request, customer):
    customer.browser.cookies.pop("messages", None)
    reply = request.send(customer)
    assert reply.status_code < 500, request
    body = reply.getvalue().decode() if reply.get("Content-Type", "").startswith(_TEXT) else ""
    said = [str(message) for message in getattr(reply.wsgi_request, "_messages", [])]
    head = [str(reply.status_code), reply.get("Location", ""), *said]
    return _CSRF_TOKEN.sub("", "\n".join([*head, body]))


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


def find(requests, *, ours, theirs):
    """Send the requests as `ours`, and describe each trace of `theirs`."""
    before = {model: _private_rows(model, theirs, from_=ours) for model in limited_models()}
    traces = []

    def walk(*, watch_rows):
        customers.count_keys_from(theirs.first_key + customers.KEYS_EACH)
        shown = _exported(ours)
        for request in requests:
            written = set()
            with undone():
                with _noting_writes(written):
                    shown[repr(request)] = _shown(request, ours)
                for model in (
                    one for one in before if watch_rows and one._meta.db_table in written
                ):
                    if _private_rows(model, theirs, from_=ours) != before[model]:
                        traces.append(f"{request} changed their {model._meta.label}")
        return shown

    beside_them = walk(watch_rows=True)
    with undone():
        customers.erase(theirs)
        alone = walk(watch_rows=False)
    for request, text in beside_them.items():
        if text != alone[request]:
            lines = difflib.unified_diff(alone[request].split("\n"), text.split("\n"), n=0)
            traces.append(f"{request} shows {[line.strip()[:200] for line in lines][3:9]}")
    return traces
