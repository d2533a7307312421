"""Stock and mappings files of the most rows allowed, with 3,000 POs open."""

import io
import random
import re
from collections.abc import Iterator
from functools import partial

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client

from benchmarks import vendor_week as week
from benchmarks.sites import Site
from benchmarks.write_lock.case import Case
from sellerhub.api import tokens
from sellerhub.api.models import Scope
from sellerhub.sheets.cells import MOST_ROWS
from sellerhub.staff.models import User
from vendor_orders.models import Count, Pool

ORDERS = 3_000


def cases(site: Site) -> Iterator[Case]:
    size = site.scaled(MOST_ROWS)
    week.add_account()
    week.store(week.monday(site.scaled(ORDERS)))
    first, rows = _file(size), f"{size:,} stock rows"
    load = partial(week.load, "import_stock")
    undo = partial(call_command, "import_stock", "--undo", stdout=io.StringIO())
    yield Case(
        f"{rows}, each new, with an ASIN, a barcode and a price",
        partial(load, first, "--column=price=Agreed price"),
    )
    yield Case("The same file again", partial(load, first))
    yield Case("Every level and price changed, by API", partial(_post, _file(size, change=1)))
    yield Case("Changed again, on the page", partial(_upload, _file(size, change=2)))
    yield Case("Every SKU replaced, with its codes moved", partial(load, _file(size, prefix="NEW")))
    yield Case("Undoing that", undo)
    mappings = _file(size, change=3).replace("Available", "Buffer", 1)
    yield Case(f"A mappings file of {size:,} rows", partial(week.load, "import_products", mappings))


def _file(size: int, *, prefix: str = "SKU", change: int = 0) -> str:
    """Its rows and codes are in no order, which is the worst for the indexes."""
    pick, rows = random.Random(1), ["SKU,Title,ASIN,Barcode,Available,Agreed price"]
    for n in pick.sample(range(size), size):
        asin = week.asin(n) if n < week.PRODUCTS else f"B0{n * 7919 % 10**8:08}"
        barcode = 4 * 10**12 + n * 104_729
        rows.append(
            f"{prefix}-{n},Product number {n},{asin},{barcode},{900 + change},{3 + change}.75"
        )
    return "\n".join(rows)


def _as_upload(text: str) -> dict[str, SimpleUploadedFile]:
    return {"file": SimpleUploadedFile("stock.csv", text.encode())}


def _post(text: str) -> None:
    token = tokens.issue("ERP", [Scope.STOCK], user=None)
    client = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {token}"})
    assert client.post("/api/v1/stock", _as_upload(text)).json()["imported"]


def _upload(text: str) -> None:
    client, pool = Client(SERVER_NAME="localhost"), Pool.objects.named()
    client.force_login(User.objects.create_user("planner"))
    preview = client.post(pool.url("stock-import"), _as_upload(text))["Location"]
    [shown] = re.findall(r'name="shown"\s+value="(\w+)"', client.get(preview).text)
    source = pool.source_set.get()
    client.post(
        preview, {"action": "import", "shown": shown, "name": source.name, "absent": source.absent}
    )
    assert not Count.objects.filter(state=Count.State.PREVIEW).exists()
