"""A vendor code's terms, an address and a product's packing."""

from pathlib import Path

from tests.support.commands import run
from tests.support.purchase_orders import stored


def fill(amazon, staff, user):
    terms = ["--gs1-prefix=0614141", "--ship-from=RENO", "--tax-type=VAT", "--tax-rate=5.5"]
    run("set_vendor_code", stored().vendor_code, "--account=factory", *terms)
    Path("file.txt").write_text("Party id,Name,Address 1,Country\nRENO,Acme,1 Mill St,US\n")
    run("import_addresses", "file.txt", "--account=factory")
    Path("file.txt").write_text("SKU,Units per carton,Carton weight (kg)\nA,10,7.25\n")
    run("import_products", "file.txt")
