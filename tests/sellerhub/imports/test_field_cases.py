"""The exports in tests/cases/field, whose README explains the expected results."""

import io
import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from django.core.management import call_command

from seller_orders.models import Order
from sellerhub.errors import Problem
from tests.support import accounts, po_exports
from tests.support.seller_orders import hear, order_id, place, send, writes
from tests.support.workbench import column

pytestmark = pytest.mark.usefixtures("queue")

CASES = Path(__file__).parents[2] / "cases" / "field"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
ORDERS = {f"900-{number:07}-{number:07}": order_id(number) for number in (1, 2)}


def with_known_orders(data):
    for theirs, ours in ORDERS.items():
        data = data.replace(theirs.encode(), ours.encode())
    return data


@pytest.mark.parametrize("name", EXPECTED)
def test_an_export_gives_its_right_result(name, amazon, tmp_path):
    case = json.loads(with_known_orders(json.dumps(EXPECTED[name]).encode()))
    command, file, *options = case["command"]
    (tmp_path / file).write_bytes(with_known_orders((CASES / file).read_bytes()))
    place(amazon, 1)
    place(amazon, 2)
    hear()
    Order.objects.update(purchased_at=datetime(2025, 3, 3, tzinfo=UTC))
    right = case["right"][0]
    if barcodes := right.get("matched"):
        accounts.offline("files", "vendor", "")
        rows = (po_exports.row(product=at, barcode=one) for at, one in enumerate(barcodes))
        po_exports.load(*rows)
    out, err, succeeds = io.StringIO(), io.StringIO(), True
    try:
        call_command(command, str(tmp_path / file), *options, stdout=out, stderr=err)
    except Problem as problem:
        err.write(str(problem))
        succeeds = False
    send()
    packages = [one["body"]["packageDetail"] for one in writes(amazon, "confirmShipment")]
    lines = out.getvalue().splitlines()
    found = {
        "succeeds": succeeds,
        "stderr": [words for words in right.get("stderr", []) if words in err.getvalue()],
        "packages": [line.split("\t")[:4] for line in lines if "\t" in line],
        "carrier_codes": {one["trackingNumber"]: one["carrierCode"] for one in packages},
        "available": column("available"),
        "matched": dict(po_exports.lines("vendor_product_id", "sku")),
    }
    assert {key: found[key] for key in right} == right
