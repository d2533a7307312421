"""The API's stock import, from a file or from JSON."""

import csv
import io
from typing import Annotated, Any, Literal

from django.http import HttpRequest
from django.utils import timezone
from ninja import Query, Router
from pydantic import BaseModel, Field, StrictBool

from sellerhub import scope
from sellerhub.api import uploads
from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope
from sellerhub.api.operations import Needs, parsed, replies
from sellerhub.api.schemas import Body, Day, QueryFlag, QueryTime, SignedWhole, Text
from sellerhub.sheets.cells import MOST_ROWS
from sellerhub.sheets.reading import Table
from sellerhub.text import digest
from vendor_orders.models import Count, Pool, Source
from vendor_orders.models.pools import MAIN
from vendor_orders.stock import preview, stock_levels
from vendor_orders.stock.preview import Preview
from vendor_orders.stock_files import product_rows, profiles

# The column of a stock file that each key of a level stands for.
ROLES = {
    "sku": "sku",
    "quantity": "quantity",
    "asin": "asin",
    "barcode": "barcode",
    "restock_date": "restock",
}

router = Router(auth=Needs(Scope.STOCK), tags=["Writes"])


class Options(BaseModel):
    pool: Text = Field("", description=f"By default the only pool in use, or else {MAIN}.")
    source: Annotated[Text, Field(max_length=90)] = Field(
        "", description="The system that sends it. A file's is recognised by its headings."
    )
    counted_at: QueryTime = Field(None, description="When the stock was counted. By default now.")
    preview: QueryFlag = Field(False, description="Say what would change, and import nothing.")


class Level(Body):
    sku: Text
    quantity: SignedWhole = Field(description="Single units, with those promised to Amazon.")
    asin: Text | None = Field(None, description="Matches PO lines to the SKU.")
    barcode: Text | None = Field(None, description="Matches PO lines to the SKU.")
    restock_date: Day | None = Field(None, description="If one level has it, give it for all.")


class Levels(Body):
    levels: list[Level] = Field(min_length=1, max_length=MOST_ROWS, fail_fast=True)
    absent: Literal["keep", "zero", "unknown"] = Field(
        "keep", description="The stock of a SKU that this source sent before, and now leaves out."
    )
    nets_out: StrictBool = Field(False, description="Amazon's orders are already taken off.")


class Imported(BaseModel):
    pool: str
    source: str
    imported: bool = Field(description="False for a preview.")
    products: int
    summary: str
    big_swings: list[str] = Field(description="The SKUs whose stock ran out or moved by half.")
    notes: list[str]


def _levels_schema() -> dict[str, Any]:
    """The schema of `Levels`, in one piece, as it is not among the document's components."""
    schema = Levels.model_json_schema()
    schema["properties"]["levels"]["items"] = schema.pop("$defs")["Level"]
    return schema


@router.post(
    "stock",
    response=replies(Imported),
    operation_id="import_stock",
    summary="Import stock",
    openapi_extra=uploads.described(_levels_schema()),
)
def import_stock(request: HttpRequest, options: Query[Options]) -> Imported:
    """Takes a stock file, or stock levels as JSON. Either is imported whole or not at all.

    The token must see every account that draws on the pool.
    """
    pool = _pool(options.pool)
    pool.require_fully_visible()
    is_file = request.content_type == uploads.MULTIPART
    with uploads.reading("file" if is_file else "levels"):
        if is_file:
            (data, name), encoding = uploads.file_of(request), ""
            source = profiles.recognise(pool, data, name, called=options.source.strip())
        else:
            name, encoding = f"{options.source.strip() or 'API'} (JSON)", "utf-8"
            source = profiles.recognise(pool, b"", name, called=name)
            data = _as_file(parsed(request, Levels), source)
        table = profiles.open_table(data, name, source, encoding)
        if not is_file:
            _require_no_totals(table)
        if options.preview:
            return _reply(preview.of(table, source), imported=False)
        count = Count(pool=pool, name=name, digest=digest(data))
        counted_at = options.counted_at and min(options.counted_at, timezone.now())
        done = stock_levels.apply(count, table, source, user=None, counted_at=counted_at)
    return _reply(done, imported=True)


def _pool(name: str) -> Pool:
    in_use = Pool.objects.in_use()
    if not name and len(in_use) == 1:
        return in_use[0]
    if scope.sees_all() and name in ("", MAIN):
        return Pool.objects.named()
    if pool := Pool.objects.filter(name=name or MAIN).first():
        return pool
    known = ", ".join(map(str, in_use)) or "none"
    raise ApiError(404, f"pool: There is no pool named “{name or MAIN}”. In use: {known}.")


def _as_file(posted: Levels, source: Source) -> bytes:
    """Write the levels as a stock file, and set the source up to read it.

    So JSON passes the same rules as a file, and is undone in the same way.
    """
    _require_distinct_products(posted.levels)
    keys = [key for key in ROLES if any(getattr(one, key) is not None for one in posted.levels)]
    # No real file has these headings, so none is mistaken for this source's.
    headings = {ROLES[key]: f"levels.{key}" for key in keys}
    source.columns, source.absent, source.nets_out = headings, posted.absent, posted.nets_out
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(headings.values())
    writer.writerows([getattr(one, key) for key in keys] for one in posted.levels)
    return text.getvalue().encode()


def _require_distinct_products(levels: list[Level]) -> None:
    first_at: dict[str, int] = {}
    for at, level in enumerate(levels):
        sku = level.sku.strip()
        if not sku:
            raise ApiError(400, f"levels[{at}].sku: It is blank.")
        if (first := first_at.setdefault(sku, at)) != at:
            raise ApiError(400, f"levels[{at}].sku: levels[{first}] has it too: send their sum.")


def _require_no_totals(table: Table) -> None:
    """Refuse a level that the importer would pass over, as it does a file's totals."""
    products = {row.number for row in product_rows.products_in(table)[0]}
    for at, row in enumerate(table.rows):
        if row.number not in products:
            sku = table.text(row, "sku")
            raise ApiError(400, f"levels[{at}].sku: “{sku}” reads as a total: leave it out.")


def _reply(shown: Preview, *, imported: bool) -> Imported:
    return Imported(
        pool=shown.source.pool.name,
        source=shown.source.name,
        imported=imported,
        products=sum(not move.is_absent for move in shown.moves),
        summary=shown.summary,
        big_swings=[move.sku for move in shown.big],
        notes=[*shown.table.notes, *shown.notes],
    )
