"""What `Count.before` notes of a stock change, and restoring it to undo that change."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from vendor_orders.models import AgreedPrice, Alias, Product, Source
from vendor_orders.products.changes import Change

COUNT_FIELDS = ["counted", "counted_at", "nets_out", "is_partial", "source_id"]
FILE_FIELDS = [*COUNT_FIELDS, "title", "restock_on", "restock_in_file", "case_size"]
_DAY_FIELDS = {"restock_on", "restock_in_file"}
# No stock file sets these.
_SET_BY_HAND = ["units_per_carton", "carton_weight", "carton_length", "tax_rate"]


def state(product: Product, fields: list[str]) -> dict[str, Any]:
    """These fields' values, for JSON."""
    values = {name: getattr(product, name) for name in fields}
    return {name: one.isoformat() if isinstance(one, date) else one for name, one in values.items()}


def restore(change: Change, before: Mapping[str, Any]) -> None:
    """Restore stock levels, mappings and prices. Products that the import created are removed,
    unless someone has edited them since.
    """
    products = {one.sku: one for one in Product.objects.filter(pool=change.pool)}
    ids = {one.pk for one in products.values()}
    source_ids = {None, *Source.objects.values_list("pk", flat=True)}
    restored = [products[sku] for sku in before["products"] if sku in products]
    for product in restored:
        _restore_state(product, dict(before["products"][product.sku]), source_ids)
    in_use = _restore_codes(change, before.get("codes", {}), ids)
    in_use |= _restore_prices(change, dict(before.get("prices", [])), ids)
    new = [products[sku] for sku in before.get("new", []) if sku in products]
    kept = {one.pk: one for one in new if one.pk in in_use or _is_edited(one)}
    for product in kept.values():
        product.counted = product.counted_at = product.source = None
    change.save_products([*restored, *kept.values()], FILE_FIELDS)
    change.remove_products(one.pk for one in new if one.pk not in kept)


def _restore_state(product: Product, values: dict[str, Any], source_ids: set[int | None]) -> None:
    values["counted_at"] = values["counted_at"] and datetime.fromisoformat(values["counted_at"])
    values["source_id"] = values["source_id"] if values["source_id"] in source_ids else None
    if "restock_in_file" in values and product.is_restock_set_by_hand:
        values.pop("restock_on", None)  # a person has set it since the import
    for name in _DAY_FIELDS.intersection(values):
        values[name] = values[name] and date.fromisoformat(values[name])
    vars(product).update(values)


def _restore_codes(
    change: Change, codes: Mapping[str, int | None], ids: set[int]
) -> set[int | None]:
    """Returns the ids of the products that are left with a mapping."""
    aliases = list(Alias.objects.filter(pool=change.pool).order_by())
    from_file = [one for one in aliases if one.code in codes and not one.is_remembered]
    for alias in from_file:
        alias.product_id = codes[alias.code]
    change.map_codes(one for one in from_file if one.product_id in ids)
    change.unmap_codes(one.code for one in from_file if one.product_id not in ids)
    return {one.product_id for one in aliases}


def _restore_prices(change: Change, amounts: Mapping[int, str], ids: set[int]) -> set[int]:
    """Returns the ids of the products that keep a price which the import did not set."""
    stored = AgreedPrice.objects.filter(product__pool=change.pool).order_by()
    rows = stored.values_list("product", "vendor_code")
    priced = {pk for pk, vendor_code in rows if vendor_code or pk not in amounts}
    earlier = {pk: Decimal(amount) if amount else None for pk, amount in amounts.items()}
    change.set_prices({(pk, ""): amount for pk, amount in earlier.items() if pk in ids})
    return priced


def _is_edited(product: Product) -> bool:
    has_value = any(getattr(product, name) is not None for name in _SET_BY_HAND)
    has_flag = product.needs_lot or product.discontinued or product.buffer > 0
    return has_value or has_flag or product.is_restock_set_by_hand
