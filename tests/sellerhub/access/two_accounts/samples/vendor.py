"""A pool with stock and prices, an acknowledged PO, a new one, and one from a PO export."""

import json

from tests.sellerhub.access.two_accounts.requests import Request
from tests.support import po_exports, purchase_orders, workbench
from tests.support.commands import run
from vendor_orders.models import Membership, Pool


def fill(customer, amazon):
    """Leaves the acknowledged PO in `customer.order`, for other samples."""
    name, account = customer.name, customer.vendor
    code, pool = name.upper(), f"--pool={name}"
    Membership.objects.create(account=account, pool=Pool.objects.named(name))
    acknowledged, new = f"{code}001", f"{code}002"
    options = {"partner": account.partner_id, "vendor_code": code}
    purchase_orders.place(amazon, acknowledged, **options)
    placed = purchase_orders.place(amazon, new, [purchase_orders.line(1, 11)], **options)
    purchase_orders.sweep()
    placed.change(1, amount=10)
    purchase_orders.sweep()
    stock = f"SKU,ASIN,Available\n{code}-A,B0TEST0001,100\n{code}-B,B0TEST0002,100\n"
    workbench.import_file(stock, pool)
    workbench.import_file(f"SKU,Agreed price\n{code}-A,4.50\n", pool, command="import_products")
    purchase_orders.accept_all(customer.browser, acknowledged)
    purchase_orders.send()
    unreadable = json.dumps({"payload": {"orders": [{"purchaseOrderState": "New"}]}})
    po_exports.take_in(unreadable, account=account.name, name="reply.json")
    export = po_exports.as_csv(po_exports.row(f"{code}003", product=3, **{"Vendor code": code}))
    po_exports.take_in(export, account=account.name)
    run("set_vendor_code", code, f"--account={account.name}", f"--ship-from={code}")
    addresses = f"Party id,Name,Address 1,Country\n{code},{name},1 Mill St,US\n"
    workbench.import_file(addresses, f"--account={account.name}", command="import_addresses")

    customer.order = purchase_orders.stored(acknowledged)
    customer.words |= {"po_number": new, "pool": name, "account": account.name}
    customer.bodies["acknowledge"] = {"revision": 2, "lines": [{"line": "1", "accepted": 10}]}
    customer.bodies["import_stock"] = {"levels": [{"sku": f"{code}-A", "quantity": 90}]}
    customer.requests += [
        Request("POST", f"/products/stock/?pool={name}", upload=stock),
        Request("POST", "/purchase-orders/import/", {"account": account.pk}, upload=export),
        *(Request("GET", "/search/", {"q": text}) for text in (new, "B0TEST0001")),
    ]
