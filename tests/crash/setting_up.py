"""The storm's accounts, and the commands with which an administrator sets them up."""

from simulator import shipstation
from tests.support.accounts import SELLER_ID, VENDOR_ID

USERNAME, PASSWORD = "staff", "Correct-horse-9"
# ShipStation's rate limit could not follow the shop's requests, so only the boutique uses it.
BOUTIQUE_ID, HUNG_ID = "A2EXAMPLESELLER", "A2EXAMPLEVENDOR"
ACCOUNTS = [
    ("shop", "seller", SELLER_ID),
    ("boutique", "seller", BOUTIQUE_ID),
    ("factory", "vendor", VENDOR_ID),
    ("hung", "vendor", HUNG_ID),
]
INVOICE_PREFIX = "INV-"
TERMS = (
    "--gs1-prefix=0614141 --ship-from=RENO --remit-to=PAYEE --bill-to=AMAZONUS --net-days=30 "
    f"--invoice-prefix={INVOICE_PREFIX}"
)
ADDRESSES = """Party id,Name,Address 1,City,Region,Postal code,Country
RENO,Reno DC,1 Dock Road,Reno,NV,89502,US
PAYEE,Acme Outdoor,1 Mill Street,Reno,NV,89501,US
AMAZONUS,Amazon.com Services,2 Example Road,Phoenix,AZ,85043,US
"""


def set_up(site):
    """Returns the ERP's token."""
    (addresses := site.folder / "addresses.csv").write_text(ADDRESSES)
    site.world.notifications.subscribe(BOUTIQUE_ID, "ORDER_CHANGE", site.queue)
    keys = {"SHIPSTATION_API_KEY": shipstation.KEY, "SHIPSTATION_API_SECRET": shipstation.SECRET}
    who = ["--username", USERNAME, "--email", "staff@example.com"]
    *_, token = site.run_all(
        *(site.command_to_add(*account) for account in ACCOUNTS),
        (["add_queue", site.queue.url], {}),
        (["add_shipstation", "--account=boutique"], keys),
        (["import_addresses", str(addresses), "--account=factory"], {}),
        (["set_vendor_code", "VNDR1", "--account=factory", *TERMS.split()], {}),
        (["createsuperuser", "--noinput", *who], {"DJANGO_SUPERUSER_PASSWORD": PASSWORD}),
        (["add_token", "ERP", "--scope=acknowledge", "--scope=ship"], {}),
    )
    return token.strip()
