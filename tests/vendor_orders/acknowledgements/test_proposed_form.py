"""A PO's form opens on the Workbench's proposal, and the API warns as its review does."""

import pytest
from django.test import Client
from django.urls import reverse

from sellerhub.staff.models import User
from tests.support import accounts
from tests.support.accounts import client_limited_to
from tests.support.api import error, post, program
from tests.support.pages import queries, text_of
from tests.support.purchase_orders import Form, line, place, send, states, stored, sweep
from tests.support.replaying import replayed
from tests.support.workbench import AMENDMENTS, REVIEW, Opened, answers, send_all, stock, terms
from vendor_orders.models import VendorCode

pytestmark = pytest.mark.usefixtures("vendor")


@pytest.fixture
@replayed
def early(amazon, vendor):
    """Two POs want 10 each of the 14 in stock. The later one also wants 3 cases of 12."""
    placed = place(amazon, "EARLY", [line(1)], window_days=(2, 4))
    place(amazon, "LATE", window_days=(5, 9))
    sweep()
    stock(A=14, B=100)
    return placed


def shown(form, key=1):
    pk = form.order.lines.get(key=str(key)).pk
    return form.fields[f"accepted-{pk}"], form.fields[f"rejected-{pk}"]


def through_api(client, number, lines, **options):
    body = {"revision": stored(number).revision, "lines": lines, **options}
    return post(client, f"purchase-orders/{number}/acknowledgement", body)


def test_the_proposal_is_shown_with_free_stock_and_goes_as_it_is(early, staff):
    form = Form(staff, "LATE")
    assert (shown(form), shown(form, 2)) == (("4", "6"), ("3", ""))
    assert "10 units 14 10 for other POs" in text_of(form.page)
    assert "Earlier windows took the stock" in text_of(form.page)
    assert "Units rejected 6 27.00 USD" in text_of(form.press("review"))
    assert answers() == {}
    form.press("send")
    assert answers() == {("LATE", 1): (4, 0, 6), ("LATE", 2): (36, 0, 0)}


def test_only_a_typed_line_becomes_a_draft_and_the_others_follow_stock(early, staff):
    Form(staff, "LATE").type(2, accepted=2, rejected=1, reason="ObsoleteProduct").press("save")
    stock(A=100, B=100)
    form = Form(staff, "LATE")
    assert (shown(form), shown(form, 2)) == (("10", ""), ("2", "1"))
    assert "Set by first" in text_of(form.page)


def test_the_review_tells_of_a_newer_proposal_and_of_units_taken_from_other_pos(early, staff):
    stale = Form(staff, "LATE")
    stock(A=15, B=100)
    assert "changed meanwhile. It is now 5 accepted" in text_of(stale.press("review"))
    assert "takes 5 units of A that the Workbench proposes" in text_of(stale.press("accept-all"))
    assert "takes 5 units of A that the Workbench proposes" in text_of(stale.press("review"))


def test_a_colleagues_draft_is_not_replaced_by_an_untouched_proposal(early, staff):
    form, colleague = Form(staff, "LATE"), Client()
    colleague.force_login(User.objects.create_user("second"))
    Opened(colleague, "A").type("LATE", accept=1).press()
    assert "second has drafted line 1" in text_of(form.press("send"))
    assert states() == []


def test_an_amendment_opens_on_the_last_answer_unless_amazon_changed_the_line(early, staff):
    send_all(staff)
    send()
    stock(A=15, B=100)
    assert shown(Form(staff, "LATE")) == ("4", "6")
    early.change(1, amount=12)
    sweep()
    assert shown(Form(staff, "EARLY")) == ("11", "1")


def test_nothing_is_proposed_without_stock_or_for_a_blocked_line(order, staff):
    bare = Form(staff)
    assert shown(bare) == ("", "")
    assert "No stock file has been imported" in text_of(bare.page)
    assert "No product matches" not in text_of(bare.page)
    stock(A=50)
    terms("SKU,Agreed price\nA,5.00\n")
    blocked = Form(staff)
    assert (shown(blocked), shown(blocked, 2)) == (("", ""), ("", ""))
    assert "gives away 5.00 USD on 10 units" in text_of(blocked.page)
    assert "No product matches" in text_of(blocked.page)


def test_part_of_a_pool_cannot_take_the_others_share_by_form_draft_or_api(amazon, vendor):
    accounts.connected(amazon, "rival", "vendor", "OTHER")
    place(amazon, "THEIRS", [line(1)], partner="OTHER", window_days=(2, 4))
    place(amazon, "OURS", [line(1)], window_days=(5, 9))
    sweep()
    stock(A=14)
    limited = client_limited_to(vendor)
    form = Form(limited, "OURS").type(1, accepted=5, rejected=5)
    assert limited.post(reverse("draft", args=[form.order.pk]), form.fields).status_code == 409
    for action in ("save", "send"):
        assert "kept for other accounts' POs" in text_of(form.press(action))
    erp = program("acknowledge", accounts=[vendor])
    refused = through_api(erp, "OURS", [{"line": "1", "accepted": 10}])
    assert "kept for other accounts' POs" in error(refused, 409)
    assert answers() == {}
    Form(limited, "OURS").press("send")
    send()
    raised = Form(limited, "OURS").type(1, accepted=5, rejected=5)
    assert "kept for other accounts' POs" in text_of(raised.press("send"))
    assert answers() == {("OURS", 1): (4, 0, 6)}


def test_the_api_gives_the_warnings_of_the_forms_review(early, staff):
    terms("SKU,Agreed price\nA,5.00\n")
    form = Form(staff, "LATE").type(2, cost="4.00")
    review = form.press("accept-all")
    warnings = [
        f"Line {row.state.line.key}: {finding.text}"
        for row, *_ in review.context["to_send"]
        for finding in row.findings
    ]
    assert "Amazon's price gives away 5.00 USD on 10 units" in text_of(review)
    assert "The lower cost gives away 18.00 USD on 36 units" in text_of(review)
    for sku in "AB":
        Opened(staff, sku).press("unpin")
    lines = [{"line": "1", "accepted": 10}, {"line": "2", "accepted": 3, "cost": "4.00"}]
    reply = through_api(program("acknowledge"), "LATE", lines)
    assert sorted(reply.json()["warnings"]) == sorted(warnings)


def test_each_choice_on_the_workbench_shows_what_it_costs(early, staff):
    terms("SKU,Agreed price\nA,5.00\n")
    tab = Opened(staff, "A")
    words = text_of(tab.page)
    assert "Save Accept Amazon's price gives away 7.00 USD" in words
    assert "Reject all loses 90.00 USD" in words
    assert "these lines give away 10.00 USD" in words
    assert 'class="primary"' not in tab.page.text
    tab.press("accept-price")
    assert "gives away 2.00 USD on 4 units" in text_of(staff.get(REVIEW))
    send_all(staff)
    send()
    stock(A=12, B=100)
    assert "Rejecting 2 units loses 9.00 USD" in text_of(staff.get(AMENDMENTS))


def test_the_list_values_each_currency_apart_in_a_fixed_number_of_queries(early, amazon, staff):
    assert "207.00 USD" in text_of(staff.get("/purchase-orders/"))
    few = queries(lambda: staff.get("/purchase-orders/"))
    place(amazon, "MIXED", [line(1, 2), line(2, 4)])
    place(amazon, "WEIGHED", [line(1, 7), line(2, weight_unit="POUNDS")])
    sweep()
    stored("MIXED").lines.filter(key="2").update(currency="EUR")
    late = stored("LATE")
    VendorCode.objects.create(account=late.account, code=late.vendor_code, case_cost="case")
    page = staff.get("/purchase-orders/")
    values = {row.record.number: row.get_cell("value") for row in page.context["table"].rows}
    assert values["MIXED"] == "<div>18.00 EUR</div><div>9.00 USD</div>"
    assert (values["LATE"], values["WEIGHED"]) == ("<div>58.50 USD</div>", "—")
    assert queries(lambda: staff.get("/purchase-orders/")) == few
