"""Which kinds of alert there are. An app adds its own in `AppConfig.ready()`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    name: str
    label: str  # such as "Buyer asks to cancel"
    switchable: bool = False  # an administrator may turn it off
    urgent: bool = False


KINDS: dict[str, Kind] = {}


def register(name: str, label: str, *, switchable: bool = False, urgent: bool = False) -> None:
    KINDS[name] = Kind(name, label, switchable, urgent)


def kind_of(name: str) -> Kind:
    return KINDS.get(name) or Kind(name, name.replace("_", " ").capitalize())
