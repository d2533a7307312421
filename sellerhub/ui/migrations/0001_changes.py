from collections.abc import Callable
from typing import Any

from django.db import migrations


def on_postgresql(statement: str) -> Callable[[Any, Any], None]:
    def run(_apps: Any, schema_editor: Any) -> None:
        if schema_editor.connection.vendor == "postgresql":
            schema_editor.execute(statement)

    return run


class Migration(migrations.Migration):
    operations = [
        migrations.RunPython(
            on_postgresql("CREATE SEQUENCE IF NOT EXISTS sellerhub_changes"),
            on_postgresql("DROP SEQUENCE sellerhub_changes"),
        )
    ]
