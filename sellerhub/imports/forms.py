"""The part of a preview that shows how a file is read, and lets a person change that."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from sellerhub import textfiles
from sellerhub.sheets.kinds import Choices, FileKind
from sellerhub.sheets.reading import Table, Unclear
from sellerhub.text import clean

_COLUMN = "column_"


class MappingForm(forms.Form):
    """Only shown. `choices_in` reads what it posts, since its options depend on those choices."""

    def __init__(self, kind: FileKind, choices: Choices, found: Table | Unclear | None) -> None:
        super().__init__()
        table = found if isinstance(found, Table) else None
        self.unused = table.unused if table else []
        if found and len(found.sheets) > 1:
            sheets = [(one, one) for one in found.sheets]
            self._add("sheet", "Sheet", sheets, choices.sheet, "The one with the table")
        labels = [(one, one) for one in found.labels] if found else []
        for role, label in kind.labels.items() if labels else []:
            initial = (table and table.label(role)) or choices.columns.get(role, "")
            blank = "No column" if table or role in choices.columns else "Automatic"
            self._add(f"{_COLUMN}{role}", label, labels, initial, blank)
        if not table or table.encoding:
            used = table and not choices.encoding and textfiles.ENCODINGS[table.encoding]
            blank = f"{used} (found)" if used else "Automatic"
            self._add("encoding", "Encoding", textfiles.ENCODINGS.items(), choices.encoding, blank)
        self.fields["chosen"] = forms.CharField(
            initial=" ".join(choices.columns), widget=forms.HiddenInput, required=False
        )

    def _add(
        self, name: str, label: str, options: Iterable[tuple[str, str]], initial: str, blank: str
    ) -> None:
        self.fields[name] = forms.ChoiceField(
            label=label,
            choices=[("", blank), *options],
            initial=initial,
            show_hidden_initial=True,
            required=False,
        )


def choices_in(data: Mapping[str, Any], kind: FileKind) -> Choices:
    """The choices that a posted MappingForm holds: the columns changed now or earlier."""
    earlier = data.get("chosen", "").split()
    names = {role: f"{_COLUMN}{role}" for role in kind.labels}
    columns = {
        role: clean(data.get(name, ""))
        for role, name in names.items()
        if data.get(name, "") != data.get(f"initial-{name}", "") or role in earlier
    }
    encoding = data.get("encoding", "")
    return Choices(
        columns, clean(data.get("sheet", "")), encoding if encoding in textfiles.ENCODINGS else ""
    )
