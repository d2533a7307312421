"""Reads again the records that were given up because a 400 was taken for "not found"."""

from typing import Any

from django.db import migrations
from django.utils import timezone


def read_again(apps: Any, schema_editor: Any) -> None:
    given_up = apps.get_model("kibo", "Entity").objects.filter(
        read_problem="Kibo does not have it (HTTP 400)."
    )
    given_up.update(read_problem="", read_due_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [("kibo", "0002_api_context")]

    operations = [migrations.RunPython(read_again, migrations.RunPython.noop)]
