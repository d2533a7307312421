"""Changing stock levels, by file or by hand, and undoing the change."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.db.models import JSONField, Value
from django.db.models.functions import Cast
from django.utils import timezone

from sellerhub.errors import Problem
from sellerhub.imports import layouts
from sellerhub.sheets.reading import Table
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import clean, digest
from sellerhub.ui.words import count as counted
from vendor_orders.models import AgreedPrice, Alias, Count, Pool, Product, Source
from vendor_orders.products import changes
from vendor_orders.products.changes import Change
from vendor_orders.products.matching import Catalogue
from vendor_orders.stock import ledger, preview, restoring, shortfalls, stalled
from vendor_orders.stock.preview import Preview, StockChange
from vendor_orders.stock.restoring import COUNT_FIELDS, FILE_FIELDS

UNDOABLE = 10  # how many of a pool's latest stock changes can be undone
PREVIEWS_KEPT = timedelta(days=1)


@contextmanager
def _changing(pool: Pool) -> Iterator[Change]:
    with changes.begin(pool) as change:
        yield change
    shortfalls.refresh_alerts()
    stalled.refresh_alerts()


def upload(pool: Pool, data: bytes, name: str, *, user: User | None) -> Count:
    """Keep a file for its preview."""
    pool.require_fully_visible()
    forgotten = timezone.now() - PREVIEWS_KEPT
    Count.objects.filter(state=Count.State.PREVIEW, at__lt=forgotten).delete()
    return Count.objects.create(
        pool=pool, name=clean(name), data=data, digest=digest(data), by=user
    )


def apply(
    count: Count,
    table: Table,
    source: Source,
    *,
    user: User | None,
    counted_at: datetime | None = None,
    written_at: datetime | None = None,
) -> Preview:
    """Import a stock file. `count` is its stored upload, or is not saved yet.

    Importing the same unchanged file again does not make its stock levels any newer.
    """
    with _changing(count.pool) as change:
        if count.pk and not Count.objects.filter(pk=count.pk, state=Count.State.PREVIEW).exists():
            raise Problem(f"{count} has been imported already.")
        shown = preview.of(table, source)
        last = applied(count.pool).filter(source=source).first() if source.pk else None
        if last and last.digest == count.digest:
            shown.notes.append("This is the same file as last time: check that its export runs.")
            # An unchanged file cannot have netted out what was promised since, either.
            if (written_at and written_at <= last.at) or source.nets_out:
                count.counted_at = last.counted_at
        count.counted_at = counted_at or count.counted_at
        _save_source(change, source, table)
        count.source, count.data, count.before = source, None, {"products": {}, "new": []}
        products = [_updated_product(move, count, shown) for move in shown.moves]
        change.save_products(products, FILE_FIELDS)
        ids = {one.sku: one.pk for one in products}
        _save_codes(change, count, shown, ids)
        _save_prices(change, count, shown, ids)
        with _publishing(change, count, shown.summary, user):
            source.save()
    return shown


def _save_source(change: Change, source: Source, table: Table) -> None:
    source.headings, source.used_at = layouts.keys_of(table.labels), timezone.now()
    if not source.pk:  # another import may have made it meanwhile
        twin = Source.objects.filter(pool=source.pool, name=source.name).first()
        source.pk = twin.pk if twin else None
    if not source.pk:
        change.stage.add([source])


def _updated_product(move: StockChange, count: Count, shown: Preview) -> Product:
    """The product after the import, as a copy, so that the preview keeps the old values.

    Also notes in `count.before` what an undo must restore.
    """
    entry, old, source = move.entry, move.product, shown.source
    new = Product(
        pk=old.pk if old else None,
        pool=count.pool,
        sku=move.sku,
        title=entry.title or (old.title if old else ""),
        case_size=entry.case_size or (old.case_size if old else None),
        restock_on=move.restock.after,
        restock_in_file=move.restock.in_file,
        # Below zero, a figure that nets out orders says by how much they are not covered.
        counted=entry.quantity if source.nets_out else move.after,
        counted_at=count.counted_at,
        nets_out=source.nets_out,
        is_partial=entry.is_partial,
        source=source,
    )
    if not old:
        count.before["new"].append(move.sku)
        return new
    changed = [name for name in FILE_FIELDS if getattr(old, name) != getattr(new, name)]
    count.before["products"][move.sku] = restoring.state(old, list({*changed, *COUNT_FIELDS}))
    return new


def _save_codes(change: Change, count: Count, shown: Preview, ids: Mapping[str, int]) -> None:
    stored = Alias.objects.filter(pool=count.pool).order_by()
    rows = stored.values_list("code", "product_id", "pack", "is_remembered", named=True)
    known, changed = {row.code: row for row in rows}, []
    count.before["codes"] = {}
    for move in shown.moves:
        for code in move.entry.codes:
            old, pk = known.get(code), ids[move.sku]
            if not old or not (old.is_remembered or old.product_id == pk):
                count.before["codes"][code] = old and old.product_id
                mapping = {"code": code, "product_id": pk, "pack": old.pack if old else 1}
                changed.append(Alias(pool_id=count.pool_id, is_remembered=False, **mapping))
    change.map_codes(changed)


def _save_prices(change: Change, count: Count, shown: Preview, ids: Mapping[str, int]) -> None:
    general = AgreedPrice.objects.filter(product__pool=count.pool, vendor_code="")
    known = dict(general.values_list("product", "amount"))
    prices = {ids[move.sku]: move.entry.price for move in shown.moves if move.entry.price}
    count.before["prices"] = [[pk, str(known.get(pk, ""))] for pk in prices]
    change.set_prices({(pk, ""): amount for pk, amount in prices.items()})


@contextmanager
def _publishing(change: Change, count: Count, summary: str, user: User | None) -> Iterator[None]:
    """Publish the change and the block's writes, and record them as `count`."""
    older = list(applied(count.pool).values_list("pk", flat=True)[UNDOABLE - 1 : 2 * UNDOABLE])
    # Megabytes for a large file, so it is made into text before the write lock is taken.
    count.before = Cast(Value(json.dumps(count.before)), JSONField())
    with change.publish():
        yield
        count.state, count.summary = Count.State.APPLIED, summary
        count.by, count.at = user, timezone.now()
        count.save()
        Count.objects.filter(pk__in=older).update(before={})
        text = f"{count}: {summary}"
        audit.record(user=user, subject=count.pool.subject, action="counted", text=text)


def applied(pool: Pool) -> Any:
    """The pool's stock changes that are in effect, newest first."""
    counts = Count.objects.filter(pool=pool, state=Count.State.APPLIED)
    return counts.defer("data", "before").order_by("-at", "-pk")


@contextmanager
def _by_hand(change: Change, product: Product, summary: str, user: User) -> Iterator[None]:
    product.refresh_from_db()
    before = {"products": {product.sku: restoring.state(product, COUNT_FIELDS)}}
    with _publishing(
        change, Count(pool=product.pool, name="By hand", before=before), summary, user
    ):
        yield
        product.is_partial = False
        product.save(update_fields=[*COUNT_FIELDS, "updated_at"])
        audit.record(user=user, subject=product.subject, action="counted", text=summary)


def correct(product: Product, units: int, *, user: User) -> None:
    """Set a stock level by hand. `units` includes those on the shelf that are promised."""
    summary = f"Counted {counted(units, 'unit')} of {product}."
    with _changing(product.pool) as change, _by_hand(change, product, summary, user):
        product.counted, product.counted_at, product.nets_out = units, timezone.now(), False
        product.source = None


def declare_short(product: Product, units: int, *, user: User) -> None:
    """Lower the stock level so that it is `units` short of what is promised."""
    with _changing(product.pool) as change:
        catalogue = Catalogue(product.pool)
        with _by_hand(change, product, f"{product} is {counted(units, 'unit')} short.", user):
            _lower(product, units, catalogue)


def _lower(product: Product, units: int, catalogue: Catalogue) -> None:
    if not ledger.is_usable(product, timezone.now()):
        product.counted, product.counted_at, product.nets_out = 0, timezone.now(), False
        product.save(update_fields=COUNT_FIELDS)
    found = ledger.of_products(product.pool, [product.pk], catalogue=catalogue)
    position = found.positions[product.pk]
    if units > position.outstanding:
        raise Problem(
            f"Open POs are promised only {counted(position.outstanding, 'unit')} of {product}, "
            f"so it cannot be {units:,} short: check the number, or correct its stock level."
        )
    product.counted = position.required - units


def undo(count: Count, *, user: User | None) -> None:
    """Restore the stock levels, mappings and prices from before the pool's latest change."""
    with _changing(count.pool) as change:
        if applied(count.pool).first() != count:
            raise Problem("Only the latest change of stock can be undone: undo later ones first.")
        if not (before := Count.objects.values_list("before", flat=True).get(pk=count.pk)):
            raise Problem("This is too far back to be undone: import the right file instead.")
        restoring.restore(change, before)
        with change.publish():
            # Dated anew, so that acknowledgements queued on its stock levels are checked again.
            Count.objects.filter(pk=count.pk).update(
                state=Count.State.UNDONE, before={}, by=user, at=timezone.now()
            )
            text = f"Undid {count}."
            audit.record(user=user, subject=count.pool.subject, action="undid", text=text)
