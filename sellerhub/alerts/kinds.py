"""The registry of alert kinds. Each app adds its own in its `register.py`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sellerhub.subjects import Subject

Dismiss = Callable[[Sequence[Subject]], None]


@dataclass(frozen=True)
class Kind:
    name: str
    label: str  # such as "Buyer asks to cancel"
    switchable: bool = False  # an administrator may turn it off
    urgent: bool = False
    # Set if the alert can be dismissed, because its cause may never end. It records the dismissal,
    # so that the alert does not open again.
    dismiss: Dismiss | None = None
    off_by_default: bool = False  # for a switchable kind


KINDS: dict[str, Kind] = {}


def register(
    name: str,
    label: str,
    *,
    switchable: bool = False,
    urgent: bool = False,
    dismiss: Dismiss | None = None,
    off_by_default: bool = False,
) -> None:
    KINDS[name] = Kind(name, label, switchable, urgent, dismiss, off_by_default)


def kind_of(name: str) -> Kind:
    return KINDS.get(name) or Kind(name, name.replace("_", " ").capitalize())


def in_order() -> list[Kind]:
    return sorted(KINDS.values(), key=lambda kind: (not kind.urgent, kind.label))


def choices() -> list[tuple[str, str]]:
    return [(kind.name, kind.label) for kind in in_order()]


def urgent_names() -> list[str]:
    return [kind.name for kind in KINDS.values() if kind.urgent]
