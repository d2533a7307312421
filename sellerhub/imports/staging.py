"""Stores an import of any size whole or not at all, without holding SQLite's write lock for long.

    with staging.begin(pool.lock) as stage:
        ...                       # read, match and compare
        stage.add(new_products)
        stage.update(changed_products, ["counted"])
        with stage.publish():     # the one transaction in which all of it takes effect
            audit.record(...)

Until then, nobody else sees any of it, and the importer must not rely on reading it back.
"""

import gc
import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing, contextmanager

from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, connection, models, transaction

from sellerhub import bulk
from sellerhub.db import upsert
from sellerhub.errors import Problem
from sellerhub.imports import hiding, prepared

ADDED_AT_ONCE = 2000

Table = type[models.Model]


class Overtaken(Problem):
    """Someone changed or removed what the import had read, before it could be published."""

    def __init__(self) -> None:
        super().__init__(
            "Nothing was stored, because the same records were changed meanwhile: try again."
        )


class Stage:
    """The changes of one import. On PostgreSQL each is made at once, in its transaction."""

    def __init__(self) -> None:
        self._last_steps: list[Callable[[], object]] = []

    def add(self, rows: Sequence[models.Model]) -> None:
        """Store new rows of one `hideable` model, and give them their ids."""
        if rows:
            type(rows[0])._default_manager.bulk_create(rows, batch_size=ADDED_AT_ONCE)

    def update(self, rows: Sequence[models.Model], fields: Sequence[str]) -> None:
        """Save these fields of stored rows of one model. Give each row once."""
        upsert(rows, unique=["pk"], update=fields)

    def save(self, rows: Sequence[models.Model], fields: Sequence[str]) -> None:
        """Update the rows that have an id, and add the others."""
        self.update([one for one in rows if one.pk], fields)
        self.add([one for one in rows if not one.pk])

    def insert(self, model: Table, rows: Sequence[bulk.Row]) -> None:
        """Store new rows of a model that is not hideable. That takes time in `publish`."""
        bulk.write(model, rows)

    def remove(self, model: Table, ids: Collection[int]) -> None:
        """Delete rows of a `hideable` model. First update or remove those that refer to them."""
        if ids:
            model._base_manager.filter(bulk.Among("pk", ids)).delete()

    def when_published(self, step: Callable[[], object]) -> None:
        """Take this brief step in the transaction that publishes."""
        self._last_steps.append(step)

    @contextmanager
    def publish(self, *, only_if: Callable[[], bool] = lambda: True) -> Iterator[None]:
        """Make every change take effect, together with the few writes of the block.

        `only_if` says whether what was read still holds. It is asked only where no lock kept it.
        """
        yield
        for step in self._last_steps:
            step()


class _SqliteStage(Stage):
    """Writes new rows hidden, and prepares the other changes, so that publishing is brief."""

    def __init__(self, lock: Callable[[], object]) -> None:
        super().__init__()
        self._lock, self._added = lock, 0
        self._updates: dict[tuple[Table, tuple[str, ...]], prepared.Update] = {}
        self._inserts: dict[Table, prepared.Insert] = {}
        self._removed: dict[Table, set[int]] = defaultdict(set)
        self._turns = bulk.in_turns(itertools.count())

    def add(self, rows: Sequence[models.Model]) -> None:
        for batch in bulk.batches(rows, ADDED_AT_ONCE):
            next(self._turns)
            model = type(batch[0])
            ids = model._base_manager.order_by("pk").values_list("pk", flat=True)
            with without_garbage_collection(), transaction.atomic():
                highest = ids.last() or 0
                bulk.write(model, [vars(one) for one in batch])
                if len(new := list(ids.filter(pk__gt=highest))) < len(batch):
                    raise Overtaken
                hiding.hide(model, new)
            for one, pk in zip(batch, new, strict=True):
                one.pk, one._state.adding = pk, False
        self._added += len(rows)

    def update(self, rows: Sequence[models.Model], fields: Sequence[str]) -> None:
        if rows:
            if (key := (type(rows[0]), tuple(fields))) not in self._updates:
                self._updates[key] = prepared.Update(*key)
            self._updates[key].extend([vars(one) for one in rows])

    def insert(self, model: Table, rows: Sequence[bulk.Row]) -> None:
        if rows:
            if model not in self._inserts:
                self._inserts[model] = prepared.Insert(model)
            self._inserts[model].extend(rows)

    def remove(self, model: Table, ids: Collection[int]) -> None:
        self._removed[model].update(ids)

    @contextmanager
    def publish(self, *, only_if: Callable[[], bool] = lambda: True) -> Iterator[None]:
        for update in self._updates.values():
            update.narrow()
        next(self._turns)
        with without_garbage_collection(), transaction.atomic():
            self._lock()
            is_whole = only_if() and (not self._added or hiding.show_all() == self._added)
            if not (is_whole and all(update.run() for update in self._updates.values())):
                raise Overtaken
            for insert in self._inserts.values():
                insert.run()
            for model, ids in self._removed.items():
                hiding.hide(model, ids)
            with super().publish():
                yield

    def close(self) -> None:
        for table in (*self._updates.values(), *self._inserts.values()):
            table.drop()
        hiding.delete_hidden()


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """For a transaction: with a large file in memory, one collection can take most of a second."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def begin(lock: Callable[[], object]) -> Iterator[Stage]:
    """Begin an import, outside any transaction. What is not published is discarded.

    `lock` is the first step of the transaction that publishes, which on PostgreSQL begins here.
    On SQLite, imports take turns instead. So whatever else adds rows of a `hideable` model must go
    through here too, or call `hiding.evict`.
    """
    try:
        if connection.vendor == "sqlite":
            with hiding.one_at_a_time(), closing(_SqliteStage(lock)) as stage:
                yield stage
        else:
            with transaction.atomic():
                lock()
                yield Stage()
    except (IntegrityError, ObjectDoesNotExist) as error:
        raise Overtaken from error
