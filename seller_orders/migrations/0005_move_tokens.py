"""Moves the tokens to the API app. They keep their keys, by which the audit log names them."""

from typing import Any

from django.core.management.color import no_style
from django.db import migrations


def move(apps: Any, schema_editor: Any) -> None:
    token = apps.get_model("api", "Token")
    released = apps.get_model("seller_orders", "ApiToken").objects.values()
    token.objects.bulk_create(token(scopes=["verdicts"], **row) for row in released)
    for statement in schema_editor.connection.ops.sequence_reset_sql(no_style(), [token]):
        schema_editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("api", "0001_initial"), ("seller_orders", "0004_plainer_labels")]

    operations = [
        migrations.RunPython(move, migrations.RunPython.noop),
        migrations.DeleteModel(name="ApiToken"),
    ]
