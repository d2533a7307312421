"""Text from other systems is never treated as markup, a formula or a header."""

import csv
import io
import json

from sellerhub.accounts.models import Account
from sellerhub.alerts import delivery, kinds
from sellerhub.alerts.models import Alert
from sellerhub.staff.models import User
from sellerhub.ui.exports import EXPORTS
from tests.support import kibo
from tests.support.commands import run
from tests.support.crawling import crawl
from tests.support.messages import CASES, cancel_request, deliver
from tests.support.purchase_orders import accept_all, line, place, send, sweep

EVIL = "=1\"'><x-evil>\r\nBcc: a"


def poisoned(value):
    if isinstance(value, dict):
        return {
            key: one if key.lower() == "sellerid" else poisoned(one) for key, one in value.items()
        }
    if isinstance(value, list):
        return [poisoned(one) for one in value]
    return EVIL if isinstance(value, str) else value


def test_outside_text_stays_text_on_every_page_in_every_export_and_in_a_messages_title(
    amazon, seller, vendor, staff
):
    for text in (CASES / "guide_examples.jsonl").read_text().splitlines():
        message = json.loads(text)
        inner = message.get("detail", message)
        inner |= {key: poisoned(value) for key, value in inner.items() if key.lower() == "payload"}
        deliver(json.dumps(message))
    deliver(cancel_request(EVIL, sku=EVIL), EVIL)
    kibo.add_tenant()
    kibo.receive(kibo.event("order.opened", EVIL, orderNumber=EVIL))
    odd = line()
    odd.asin = odd.product_id = EVIL
    for number in (EVIL, "OPEN"):
        place(amazon, number, [odd], ship_to=EVIL, vendor_code=EVIL, extras={"dealCode": EVIL})
    sweep()
    accept_all(staff, EVIL)
    send()
    Account.objects.filter(pk=seller.pk).update(name=EVIL)
    User.objects.update(first_name=EVIL)

    pages = {url: text for url, text in crawl(staff).items() if "export=" not in url}
    assert sum("&lt;x-evil&gt;" in text for text in pages.values()) > 40
    assert [url for url, text in pages.items() if "<x-evil>" in text] == []
    for name in EXPORTS:
        cells = [cell for row in csv.reader(io.StringIO(run("export", name))) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")], name
    alert = Alert.objects.get(kind="cancel_request")
    assert "evil" not in delivery.compose(kinds.kind_of(alert.kind), [alert])[0]
