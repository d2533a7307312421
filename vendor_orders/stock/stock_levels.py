"""Changing stock levels, by file or by hand, and undoing the change."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from sellerhub.db import upsert
from sellerhub.errors import Problem
from sellerhub.imports import layouts
from sellerhub.sheets.reading import Table
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import clean, digest
from sellerhub.ui.words import count as counted
from vendor_orders.models import AgreedPrice, Alias, Count, Pool, Product, Source
from vendor_orders.products import matching
from vendor_orders.stock import ledger, preview, shortfalls, stalled
from vendor_orders.stock.preview import Preview, StockChange

UNDOABLE = 10  # how many of a pool's latest stock changes can be undone
PREVIEWS_KEPT = timedelta(days=1)

_COUNT_FIELDS = ["counted", "counted_at", "nets_out", "is_partial", "source_id"]
_FILE_FIELDS = [*_COUNT_FIELDS, "title", "restock_on", "restock_in_file", "case_size"]


@contextmanager
def _changing(pool: Pool) -> Iterator[None]:
    with matching.editing(pool):
        yield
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
    with _changing(count.pool):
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
        _save_source(source, table)
        count.source, count.data, count.before = source, None, {"products": {}, "new": []}
        products = [_updated_product(move, count, shown) for move in shown.moves]
        upsert(products, unique=["pool", "sku"], update=[*_FILE_FIELDS, "updated_at"])
        ids = dict(Product.objects.filter(pool=count.pool).values_list("sku", "pk"))
        _save_codes(count, shown, ids)
        _save_prices(count, shown, ids)
        _finish(count, shown.summary, user)
    return shown


def _save_source(source: Source, table: Table) -> None:
    if not source.pk:  # another import may have made it meanwhile
        twin = Source.objects.filter(pool=source.pool, name=source.name).first()
        source.pk = twin.pk if twin else None
    source.headings, source.used_at = layouts.keys_of(table.labels), timezone.now()
    source.save()


def _state(product: Product, fields: list[str]) -> dict[str, Any]:
    values = {name: getattr(product, name) for name in fields}
    return {name: one.isoformat() if isinstance(one, date) else one for name, one in values.items()}


def _updated_product(move: StockChange, count: Count, shown: Preview) -> Product:
    """The product after the import, as a copy, so that the preview keeps the old values.

    Also notes in `count.before` what an undo must restore.
    """
    entry, old, source = move.entry, move.product, shown.source
    new = Product(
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
    changed = [name for name in _FILE_FIELDS if getattr(old, name) != getattr(new, name)]
    count.before["products"][move.sku] = _state(old, list({*changed, *_COUNT_FIELDS}))
    return new


def _save_codes(count: Count, shown: Preview, ids: Mapping[str, int]) -> None:
    known = {alias.code: alias for alias in Alias.objects.filter(pool=count.pool)}
    count.before["codes"], changed = {}, []
    for move in shown.moves:
        for code in move.entry.codes:
            old = known.get(code)
            if not old or not (old.is_remembered or old.product_id == ids[move.sku]):
                count.before["codes"][code] = old and old.product_id
                changed.append(
                    Alias(pool=count.pool, code=code, product_id=ids[move.sku], is_remembered=False)
                )
    upsert(changed, unique=["pool", "code"], update=["product"])


def _save_prices(count: Count, shown: Preview, ids: Mapping[str, int]) -> None:
    general = AgreedPrice.objects.filter(product__pool=count.pool, vendor_code="")
    known = dict(general.values_list("product", "amount"))
    prices = {ids[move.sku]: move.entry.price for move in shown.moves if move.entry.price}
    count.before["prices"] = [[pk, str(known.get(pk, ""))] for pk in prices]
    _set_general_prices(prices)


def _set_general_prices(prices: Mapping[int, Any]) -> None:
    rows = [AgreedPrice(product_id=pk, amount=amount) for pk, amount in prices.items() if amount]
    upsert(rows, unique=["product", "vendor_code"], update=["amount"])
    gone = [pk for pk, amount in prices.items() if not amount]
    AgreedPrice.objects.filter(product__in=gone, vendor_code="").delete()


def _finish(count: Count, summary: str, user: User | None) -> None:
    count.state, count.summary = Count.State.APPLIED, summary
    count.by, count.at = user, timezone.now()
    count.save()
    older = list(applied(count.pool).values_list("pk", flat=True)[UNDOABLE : 2 * UNDOABLE])
    Count.objects.filter(pk__in=older).update(before={})
    audit.record(
        user=user, subject=count.pool.subject, action="counted", text=f"{count}: {summary}"
    )


def applied(pool: Pool) -> Any:
    """The pool's stock changes that are in effect, newest first."""
    counts = Count.objects.filter(pool=pool, state=Count.State.APPLIED)
    return counts.defer("data", "before").order_by("-at", "-pk")


@contextmanager
def _by_hand(product: Product, summary: str, user: User) -> Iterator[None]:
    with _changing(product.pool):
        product.refresh_from_db()
        before = {"products": {product.sku: _state(product, _COUNT_FIELDS)}}
        yield
        product.is_partial = False
        product.save(update_fields=[*_COUNT_FIELDS, "updated_at"])
        _finish(Count(pool=product.pool, name="By hand", before=before), summary, user)
        audit.record(user=user, subject=product.subject, action="counted", text=summary)


def correct(product: Product, units: int, *, user: User) -> None:
    """Set a stock level by hand. `units` includes those on the shelf that are promised."""
    with _by_hand(product, f"Counted {counted(units, 'unit')} of {product}.", user):
        product.counted, product.counted_at, product.nets_out = units, timezone.now(), False
        product.source = None


def declare_short(product: Product, units: int, *, user: User) -> None:
    """Lower the stock level so that it is `units` short of what is promised."""
    with _by_hand(product, f"{product} is {counted(units, 'unit')} short.", user):
        if not ledger.is_usable(product, timezone.now()):
            product.counted, product.counted_at, product.nets_out = 0, timezone.now(), False
            product.save(update_fields=_COUNT_FIELDS)
        position = ledger.of_products(product.pool, [product.pk]).positions[product.pk]
        if units > position.outstanding:
            raise Problem(
                f"Open POs are promised only {counted(position.outstanding, 'unit')} of {product}, "
                f"so it cannot be {units:,} short: check the number, or correct its stock level."
            )
        product.counted = position.required - units


def undo(count: Count, *, user: User | None) -> None:
    """Restore the stock levels, mappings and prices from before the pool's latest change."""
    with _changing(count.pool):
        if applied(count.pool).first() != count:
            raise Problem("Only the latest change of stock can be undone: undo later ones first.")
        count.refresh_from_db()
        if not count.before:
            raise Problem("This is too far back to be undone: import the right file instead.")
        _restore(count.pool, count.before)
        count.state, count.before = Count.State.UNDONE, {}
        count.save()
        audit.record(user=user, subject=count.pool.subject, action="undid", text=f"Undid {count}.")


@transaction.atomic
def _restore(pool: Pool, before: Mapping[str, Any]) -> None:
    products = {one.sku: one for one in Product.objects.filter(pool=pool)}
    ids = {one.pk for one in products.values()}
    source_ids = {None, *Source.objects.values_list("pk", flat=True)}
    restored = [products[sku] for sku in before["products"] if sku in products]
    for product in restored:
        state = dict(before["products"][product.sku])
        state["counted_at"] = state["counted_at"] and datetime.fromisoformat(state["counted_at"])
        state["source_id"] = state["source_id"] if state["source_id"] in source_ids else None
        if "restock_in_file" in state and product.is_restock_set_by_hand:
            state.pop("restock_on", None)  # a person has set it since the import
        vars(product).update(state)
    upsert(restored, unique=["pk"], update=[*_FILE_FIELDS, "updated_at"])
    from_files = Alias.objects.filter(pool=pool, is_remembered=False)
    codes = before.get("codes", {})
    from_files.filter(code__in=[code for code, pk in codes.items() if pk not in ids]).delete()
    for code, pk in codes.items():
        if pk in ids:
            from_files.filter(code=code).update(product=pk)
    _set_general_prices({pk: amount for pk, amount in before.get("prices", []) if pk in ids})
    # Delete the products that the import created, unless someone has edited them since.
    new = Product.objects.filter(pool=pool, sku__in=before.get("new", []))
    no_typed_date = Q(restock_on=None) | Q(restock_on=F("restock_in_file"))
    no_packing = Q(units_per_carton=None, carton_weight=None, carton_length=None, needs_lot=False)
    unedited = new.filter(no_typed_date, no_packing, tax_rate=None)
    unedited.filter(aliases=None, prices=None, buffer=0, discontinued=False).delete()
    new.update(counted=None, counted_at=None, source=None, updated_at=timezone.now())
