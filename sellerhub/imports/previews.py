"""A file's preview on a page.

The form carries the file, compressed and signed, so that a person can change how it is read
without uploading it again, and no buyer's address in it is stored.
"""

import base64
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

from django.core import signing
from django.forms import BaseForm
from django.http import HttpRequest

from sellerhub.errors import Problem
from sellerhub.imports import forms, layouts
from sellerhub.sheets.cells import LARGEST_FILE
from sellerhub.sheets.kinds import Choices, FileKind
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.text import clean
from sellerhub.textfiles import WrongEncoding

LASTS = timedelta(hours=12)
LARGEST_CARRIED = 6 * 2**20  # compressed; in base64 that stays below the limit of a form


@dataclass
class Preview:
    """For "imports/mapping.html". If the file cannot be read as chosen, `problem` says why."""

    kind: FileKind
    name: str = ""
    data: bytes = b""
    choices: Choices = Choices()  # noqa: RUF009 - frozen
    table: Table | None = None
    problem: Problem | None = None

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show a Problem with the table's rows beside the form that may settle it."""
        try:
            yield
        except Problem as problem:
            self.problem = problem

    def remember(self) -> None:
        if self.table:
            layouts.remember(self.kind, self.table.labels, self.choices)

    @property
    def can_be_changed(self) -> bool:
        return bool(
            self.table or isinstance(self.problem, Unclear | WrongEncoding) or self.choices.encoding
        )

    @cached_property
    def form(self) -> forms.MappingForm:
        unclear = self.problem if isinstance(self.problem, Unclear) else None
        return forms.MappingForm(self.kind, self.choices, self.table or unclear)

    @cached_property
    def carried(self) -> str:
        """The signed file, or "" if it is so large that it has to be chosen again."""
        if len(packed := zlib.compress(self.data, 1)) > LARGEST_CARRIED:
            return ""
        name = base64.b64encode(self.name.encode()).decode()
        return _signer(self.kind).sign(f"{name}.{base64.b64encode(packed).decode()}")

    def signed(self, content: object) -> str:
        """Sign what the preview offers, with its choices, for the form that confirms it."""
        labels = self.table.labels if self.table else []
        value = [content, labels, asdict(self.choices)]
        return signing.dumps(value, salt=self.kind.name, compress=True)


def of(request: HttpRequest, kind: FileKind) -> Preview | None:
    """Read the file that a request uploads or carries, if it has one."""
    if "file" not in request.FILES and not request.POST.get("carried"):
        return None
    try:
        name, data = _file_in(request, kind)
    except Problem as problem:
        return Preview(kind, problem=problem)
    return of_file(request, data, name, kind)


def of_form(request: HttpRequest, form: BaseForm, kind: FileKind) -> Preview | None:
    """Like `of`, if the form is valid. Its `file` is not required when a preview carries one."""
    form.fields["file"].required = "carried" not in request.POST
    return of(request, kind) if form.is_valid() else None


def of_file(request: HttpRequest, data: bytes, name: str, kind: FileKind) -> Preview:
    """Read a file with the choices that a request posts, on top of the remembered ones."""
    preview = Preview(kind, name, data, forms.choices_in(request.POST, kind))
    with preview.catching():
        opened = layouts.open_table(data, name, kind, preview.choices)
        preview.table, preview.choices = opened.table, opened.choices
    return preview


def confirm(signed: str, kind: FileKind) -> Any:
    """Return the content given to `Preview.signed`, and remember that preview's choices."""
    with _checking_signature():
        content, labels, choices = signing.loads(signed, salt=kind.name, max_age=LASTS)
    layouts.remember(kind, labels, Choices(**choices))
    return content


def _file_in(request: HttpRequest, kind: FileKind) -> tuple[str, bytes]:
    if files := request.FILES.getlist("file"):
        return clean(files[-1].name or ""), files[-1].read(LARGEST_FILE + 1)
    with _checking_signature():
        carried = _signer(kind).unsign(request.POST["carried"], max_age=LASTS)
    name, packed = map(base64.b64decode, carried.split("."))
    return name.decode(), zlib.decompress(packed)


def _signer(kind: FileKind) -> signing.TimestampSigner:
    return signing.TimestampSigner(salt=f"{kind.name} file")


@contextmanager
def _checking_signature() -> Iterator[None]:
    try:
        yield
    except signing.BadSignature:
        raise Problem(
            "That preview is too old, so nothing was done: upload the file again."
        ) from None
