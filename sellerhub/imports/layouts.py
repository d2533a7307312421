"""Remembering a person's choices for the files of one source."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from django.utils import timezone

from sellerhub.imports.models import Layout
from sellerhub.sheets import headings, reading
from sellerhub.sheets.kinds import Choices, FileKind
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.textfiles import WrongEncoding

# The share of headings that two files of one source have in common: reports gain and lose columns.
LIKENESS = 0.6

T = TypeVar("T")


@dataclass(frozen=True)
class Opened:
    table: Table
    choices: Choices  # those remembered for its source, with the new ones on top

    def remember(self) -> None:
        """Call this once the file has been imported. A preview stores nothing."""
        remember(self.table.kind, self.table.labels, self.choices)


def keys_of(labels: Sequence[str]) -> list[str]:
    return sorted({headings.key(label) for label in labels if not label.startswith("(")})


def likeness(labels: Sequence[str], keys: Collection[str]) -> float:
    ours = set(keys_of(labels))
    return len(ours.intersection(keys)) / max(len(ours.union(keys)), 1)


def recognise(
    data: bytes,
    name: str,
    kind: FileKind,
    sources: Iterable[T],
    describe: Callable[[T], tuple[Collection[str], str]],
) -> T | None:
    """The source whose headings a file has. `describe` gives a source's headings and encoding."""

    @cache
    def labels(encoding: str) -> list[str]:
        try:
            return reading.labels_in(data, name=name, kind=kind, usual_encoding=encoding)
        except WrongEncoding:  # a person may be about to choose the right one
            return []

    def score(source: T) -> float:
        keys, encoding = describe(source)
        return likeness(labels(encoding), keys)

    best = max(sources, key=score, default=None)
    return best if best is not None and score(best) >= LIKENESS else None


def with_remembered(data: bytes, name: str, kind: FileKind, given: Choices) -> Choices:
    """Add what was chosen for earlier files of this source, as far as it fits this one."""
    known = Layout.objects.filter(kind=kind.name).order_by("-used_at")
    layout = recognise(data, name, kind, known, lambda one: (one.headings, one.encoding))
    if not layout:
        return given
    return Choices(
        {**layout.columns, **given.columns},
        given.sheet or layout.sheet,
        given.encoding,
        usual_encoding=layout.encoding,
    )


def open_table(data: bytes, name: str, kind: FileKind, given: Choices) -> Opened:
    choices = with_remembered(data, name, kind, given)
    try:
        table = reading.read(data, name=name, kind=kind, choices=choices)
    except Unclear:
        if choices == given:
            raise
        # The remembered sheet was named for its week, or the remembered column is gone.
        choices = replace(choices, sheet=given.sheet)
        try:
            table = reading.read(data, name=name, kind=kind, choices=choices)
        except Unclear:
            choices = replace(choices, columns=given.columns)
            table = reading.read(data, name=name, kind=kind, choices=choices)
    # A role whose remembered column is gone is looked for afresh, since it may void rows.
    kept = {
        role: label
        for role, label in choices.columns.items()
        if role in given.columns or role in table.columns or not label
    }
    if kept != choices.columns:
        choices = replace(choices, columns=kept)
        table = reading.read(data, name=name, kind=kind, choices=choices)
    return Opened(table, choices)


def remember(kind: FileKind, labels: Sequence[str], choices: Choices) -> None:
    if choices == Choices():
        return
    keys = keys_of(labels)
    known = Layout.objects.filter(kind=kind.name)
    layout = max(known, key=lambda one: likeness(labels, one.headings), default=None)
    if not layout or likeness(labels, layout.headings) < LIKENESS:
        layout = Layout(kind=kind.name)
    layout.headings, layout.columns, layout.sheet = keys, dict(choices.columns), choices.sheet
    layout.encoding, layout.used_at = choices.encoding or choices.usual_encoding, timezone.now()
    layout.save()
