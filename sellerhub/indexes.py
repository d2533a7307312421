"""Indexes that serve the same query on SQLite and on PostgreSQL. Migrations name these classes."""

from typing import Any

from django.db import models


class Folded(models.Func):
    """Text in capitals, and cut to a length that PostgreSQL can index."""

    template = "UPPER(SUBSTR(%(expressions)s, 1, 128))"
    output_field = models.TextField()


class DescendingIndex(models.Index):
    """Goes beside a plain index of the same fields, whose last can be null and is sorted on.

    Lists put unknown values last in both directions. SQLite reads the plain index either way, so
    this one stays empty there.
    """

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Any:
        if schema_editor.connection.vendor == "sqlite":
            index = models.Index(fields=self.fields, condition=models.Q(pk=None), name=self.name)
        else:
            *filtered, last = map(models.F, self.fields)
            index = models.Index(*filtered, last.desc(nulls_last=True), name=self.name)
        return index.create_sql(model, schema_editor, using, **kwargs)
