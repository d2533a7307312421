"""Counting the queries that a piece of work makes in this thread, and the rows that it reads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db import connection


@dataclass
class Counts:
    queries: int = 0
    rows: int = 0


def counted(work: Callable[[], object], *, table: str = "") -> Counts:
    """With `table`, only queries that name it are counted."""
    counts = Counts()

    def count(execute: Any, sql: str, params: Any, many: bool, context: Any) -> Any:
        def fetchmany(size: int) -> Any:  # by which Django reads every list of rows
            rows = context["cursor"].cursor.fetchmany(size)
            counts.rows += len(rows)
            return rows

        if table in sql:
            counts.queries += 1
            context["cursor"].fetchmany = fetchmany
        return execute(sql, params, many, context)

    with connection.execute_wrapper(count):
        work()
    return counts
