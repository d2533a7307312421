"""Limits every query to the accounts that the current person or token may see.

Each model says whose its rows are, with one of the decorators `by`, `where` and `exempt`. Its
manager and related managers then leave out other accounts' rows inside `limited_to`. Outside it,
as in commands and jobs, they leave out nothing and the SQL is unchanged.

The limit is read when a query runs, not when it is built, so a queryset that was made at import is
limited too. Raw SQL, `_base_manager`, joins and `select_related` are not limited, and nor is a new
thread.
"""

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet, FullResultSet
from django.db import connection, models
from django.db.models.expressions import RawSQL
from django.db.models.sql import Query

Ids = frozenset[int]
M = TypeVar("M", bound=type[models.Model])
Condition = Callable[[Ids], models.Q | models.Exists]
Rows = TypeVar("Rows", bound=models.QuerySet)

ACCOUNT = "accounts.Account"
# Every model that has declared its scope, with the reason if it is exempt.
DECLARED: dict[type[models.Model], str] = {}

_visible: ContextVar[Ids | None] = ContextVar("visible_accounts", default=None)
_chosen: ContextVar[int | None] = ContextVar("chosen_account", default=None)


def visible() -> Ids | None:
    """The ids of the accounts that may be seen now, or None if there is no limit."""
    return _visible.get()


def sees_all() -> bool:
    return visible() is None


@contextmanager
def _setting(variable: ContextVar, value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def limited_to(account_ids: Iterable[int] | None) -> AbstractContextManager[None]:
    """Replace the limit. None means every account, and an empty list means none."""
    return _setting(_visible, None if account_ids is None else frozenset(account_ids))


@contextmanager
def everything() -> Iterator[None]:
    """Lift the limit, for a check or a sum that is wrong unless it covers every account.

    Run the query inside the block: a queryset that leaves it unread is limited again.
    """
    with limited_to(None):
        yield


def chosen() -> int | None:
    """The visible account that the person has chosen in the switcher, if any.

    The choice is no limit: it counts only in `narrowed` and `narrow`, which lists and counts use.
    """
    return _chosen.get()


def switched_to(account_id: int | None) -> AbstractContextManager[None]:
    return _setting(_chosen, account_id)


def narrowed() -> AbstractContextManager[None]:
    """Limit a block to the chosen account, if there is one."""
    account_id = chosen()
    return limited_to([account_id] if account_id else visible())


def narrow(rows: Rows) -> Rows:
    """Limit one queryset to the chosen account, if there is one, wherever it is read."""
    return rows.filter(_Chosen(models.F("pk"), None)) if chosen() else rows


def by(field: str) -> Callable[[M], M]:
    """Declare that a row is seen with the account or other record that this foreign key names.

    A row in which it is empty is only for those who see all accounts.
    """
    return lambda model: _limit(model, _Owned, field)


def where(condition: Condition) -> Callable[[M], M]:
    """Declare that a row is seen if it meets the condition, which is given the visible ids.

    Its SQL is kept, so it must depend on nothing else, such as the time or a query's result.
    """
    return lambda model: _limit(model, _Meets, "id", condition)


def unowned(model: M) -> M:
    """Declare that the rows belong to no account, and so are only for those who see all."""
    return _limit(model, _Visible, "id")


def exempt(reason: str) -> Callable[[M], M]:
    """Declare that the model is never limited, and say why that gives nothing away."""

    def declare(model: M) -> M:
        DECLARED[model] = reason
        return model

    return declare


class _Visible(models.Lookup):
    """The condition that a manager adds to every query. It is left out if there is no limit."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        ids = visible()
        if ids is None:
            raise FullResultSet
        if not ids:
            raise EmptyResultSet
        return self.limited_sql(compiler, compiler.compile(self.lhs)[0], ids)

    def limited_sql(self, compiler: Any, column: str, ids: Ids) -> Any:
        raise EmptyResultSet


class _Owned(_Visible):
    def limited_sql(self, compiler: Any, column: str, ids: Ids) -> Any:
        field = self.lhs.target
        owner = field.related_model or field.model
        if owner._meta.label != ACCOUNT:
            return _is_seen(owner, column, compiler)
        # The plus keeps SQLite, which has no statistics, from preferring an index on the account
        # to the one that the query was written for.
        plus = "+" if compiler.connection.vendor == "sqlite" else ""
        return f"{plus}{column} IN ({', '.join(['%s'] * len(ids))})", sorted(ids)


class _Meets(_Visible):
    def limited_sql(self, compiler: Any, column: str, ids: Ids) -> Any:
        return _is_seen(self.lhs.target.model, column, compiler, self.rhs)


class _Chosen(_Visible):
    def as_sql(self, compiler: Any, connection: Any) -> Any:
        with narrowed():
            return _is_seen(self.lhs.target.model, compiler.compile(self.lhs)[0], compiler)


def _is_seen(model: Any, column: str, compiler: Any, condition: Condition | None = None) -> Any:
    """SQL that looks up one row by its key, which leaves the outer query's plan as it was."""
    sql, values = _compiled(model, column, compiler.query.alias_prefix, visible(), condition)
    return sql, list(values)


@functools.lru_cache(maxsize=4096)  # compiling it takes longer than most queries take to run
def _compiled(
    model: Any, column: str, alias_prefix: str, ids: Ids, condition: Condition | None
) -> Any:
    rows = model._base_manager.filter(condition(ids)) if condition else model._default_manager
    outer = Query(model)
    outer.alias_prefix = alias_prefix  # so that no table inside takes the alias in `column`
    found = models.Exists(rows.filter(pk=RawSQL(column, [])))
    return outer.get_compiler(connection=connection).compile(found.resolve_expression(outer))


def _limit(model: M, lookup: type[_Visible], field_name: str, condition: object = None) -> M:
    field: Any = model._meta.get_field(field_name)
    [manager] = model._meta.local_managers
    # Django derives related managers from the manager's class, so the limit goes on the class.
    # A custom manager's class must therefore be this model's alone, as `as_manager()` makes it.
    own: Any = type(manager)
    if own is models.Manager:  # which every model shares. django-stubs needs its name kept.
        own = manager.__class__ = type("Manager", (own,), {"__module__": own.__module__})
        model._meta._expire_cache()  # type: ignore[attr-defined]
    unlimited = own.get_queryset

    def get_queryset(self: models.Manager) -> Any:
        rows = unlimited(self)
        # As `filter` would, but without the cost of a copy, which every query would pay.
        column = field.get_col(rows.query.get_initial_alias())
        rows.query.where.add(lookup(column, condition), "AND")
        return rows

    own.get_queryset = get_queryset
    # A name that another account has taken must be refused by the form, not by the database.
    for check in ("validate_unique", "validate_constraints"):
        setattr(model, check, everything()(getattr(model, check)))
    DECLARED[model] = ""
    return model
