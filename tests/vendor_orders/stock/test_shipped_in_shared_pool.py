"""A person who is limited to one account cannot see, mark or answer for another's goods."""

from django.utils import timezone

from sellerhub.alerts.models import Alert
from tests.support import accounts
from tests.support.accounts import client_limited_to
from tests.support.pages import fields_of
from tests.support.purchase_orders import line, place, send, stored, sweep
from tests.support.shipping import Marking, quantities
from tests.support.workbench import AMENDMENTS, reviewed, send_all, stock
from vendor_orders.quantities import marks


def test_another_accounts_goods_are_left_to_someone_who_sees_it(amazon, vendor, staff):
    accounts.connected(amazon, "rival", "vendor", "OTHER")
    place(amazon, "THEIRS", [line(1)], partner="OTHER", window_days=(0, 4))
    place(amazon, "OURS", [line(1)], window_days=(0, 9))
    sweep()
    stock(A=20)
    send_all(staff)
    send()
    stock(A=12)
    limited = client_limited_to(vendor)

    short = Alert.objects.open().filter(kind="stock_short")
    assert sorted(str(alert.account) for alert in short) == ["factory", "rival"]
    assert limited.get("/alerts/?export=csv").getvalue().count(b"A is 8 units short") == 1

    page = limited.get(AMENDMENTS)
    assert ("OURS" in page.text, "THEIRS" in page.text) == (True, False)
    limited.post(AMENDMENTS, fields_of(page) | {"had-left": "ticked"})
    assert "someone who sees that account must say" in limited.get(AMENDMENTS).text
    assert reviewed(limited, AMENDMENTS)["orders"] == []

    theirs = Marking(staff, "THEIRS")
    assert "THEIRS" not in limited.post(theirs.url, theirs.fields, follow=True).text
    [mark] = marks.create({stored("THEIRS").lines.get(): 1}, at=timezone.now(), user=None)
    limited.post(f"{stored('OURS').get_absolute_url()}unmark/", {"mark": mark.pk})
    assert quantities("THEIRS") == [(10, 1, 9)]
