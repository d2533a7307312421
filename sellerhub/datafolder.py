"""The data folder, and the keys that live in it."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs

from sellerhub.errors import Problem


def locate() -> Path:
    named = os.environ.get("SELLERHUB_DATA")
    folder = Path(named).expanduser() if named else platformdirs.user_data_path("sellerhub", False)
    return folder.absolute()


def read_or_create_key(path: Path, make: Callable[[], str]) -> str:
    """Processes that start together all end up with the same key: the first link wins."""
    try:
        if not path.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
                draft.write(make())
                draft.flush()
                os.fsync(draft.fileno())
                try:
                    os.link(draft.name, path)
                except FileExistsError:
                    return path.read_text().strip()
        return path.read_text().strip()
    except OSError as error:
        raise Problem(
            f"Cannot use the data folder {path.parent} ({error.strerror}): "
            "set SELLERHUB_DATA to a folder that you can write to."
        ) from None
