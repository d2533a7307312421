"""Indexes that serve the same query on SQLite and on PostgreSQL. Migrations name these classes."""

from typing import Any

from django.db import models


class Folded(models.Func):
    """Text in upper case, cut to a length that PostgreSQL can index."""

    template = "UPPER(SUBSTR(%(expressions)s, 1, 128))"
    output_field = models.TextField()


class DescendingIndex(models.Index):
    """An index for sorting by a nullable last field in descending order, with nulls last.

    Declare it beside a plain index of the same fields. Lists put unknown values last in both
    directions, for which PostgreSQL needs both indexes. SQLite can read the plain one in either
    direction, so there this one is created empty.
    """

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Any:
        if schema_editor.connection.vendor == "sqlite":
            index = models.Index(fields=self.fields, condition=models.Q(pk=None), name=self.name)
        else:
            *filtered, last = map(models.F, self.fields)
            index = models.Index(*filtered, last.desc(nulls_last=True), name=self.name)
        return index.create_sql(model, schema_editor, using, **kwargs)
