"""Issuing and revoking tokens."""

import pytest
from django.test import Client

from seller_orders.models import Order
from sellerhub.api.models import Token
from sellerhub.errors import Problem
from tests.support import accounts
from tests.support.api import error, program, rows, secret_for
from tests.support.commands import export
from tests.support.pages import fields_of, text_of

pytestmark = pytest.mark.django_db
PAGE = "/api-tokens/"


def sending(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def test_the_page_issues_a_token_once_and_revokes_it(staff):
    shop = accounts.offline()
    form = fields_of(staff.get(PAGE)) | {"token-name": "ERP", "token-accounts": shop.pk}
    assert "Tick at least one scope" in text_of(staff.post(PAGE, form))
    form["token-scopes"] = ["ship", "read"]
    secret = staff.post(PAGE, form).context["secret"]
    assert staff.post(PAGE, form).context["secret"] == secret
    assert "ERP read, ship shop" in text_of(staff.get(PAGE))
    assert secret not in staff.get(PAGE).text + str(list(Token.objects.values()))
    assert export("audit")[-1]["text"] == "Issued ERP. Scopes: read, ship. Sees: shop."
    assert rows(sending(secret), "orders") == []
    staff.post(f"{PAGE}{Token.objects.get().pk}/revoke/")
    error(sending(secret).get("/api/v1/orders"), 401)


def test_the_command_issues_nothing_for_an_unknown_account_or_without_a_name():
    with pytest.raises(Problem, match="no account named 'shpo'"):
        secret_for("read", accounts=["shpo"])
    with pytest.raises(Problem, match="1 to 100 characters"):
        secret_for("read", name=" ")
    assert not Token.objects.exists()


def test_a_token_whose_last_account_is_removed_sees_nothing():
    Order.objects.create(account=accounts.offline(), order_id="111-0000000-0000001")
    mistake = accounts.offline("mistake", partner_id="OTHER")
    erp = program("read", "verdicts", accounts=["mistake"])
    mistake.delete()
    assert rows(erp, "orders") == []
    verdict = erp.get("/api/v1/verdicts/111-0000000-0000001").json()
    assert (verdict["reason"], verdict["account"]) == ("unknown", None)
