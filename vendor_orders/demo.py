"""Filling the demo with the simulated vendor's own files."""

import io
import tempfile
from pathlib import Path
from typing import Any

from django.core.management import call_command

_COMMANDS = {"products.csv": "import_products", "stock.csv": "import_stock"}


def fill(setup: dict[str, Any]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, command in _COMMANDS.items():
            file = Path(folder, name)
            file.write_text(setup["vendor_files"][name], encoding="utf-8")
            call_command(command, str(file), stdout=io.StringIO(), stderr=io.StringIO())
