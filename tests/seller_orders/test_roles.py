"""The forms for shipments and aliases are shown only to those who may use them."""

import pytest

from sellerhub.staff.models import User
from tests.support.pages import fields_of, text_of
from tests.support.seller_orders import catch_up, place, url


@pytest.mark.parametrize(
    ("role", "may"), [("viewer", False), ("warehouse", False), ("operator", True)]
)
def test_only_an_operator_gets_the_forms_and_others_are_told_why(role, may, amazon, seller, client):
    place(amazon)
    catch_up()
    client.force_login(User.objects.create_user("someone", role=role))
    forms = {"/orders/tracking/": "file", "/scan/aliases/": "file", url(1, "ship/"): "tracking"}
    for address, field in forms.items():
        page = client.get(address)
        assert (field in fields_of(page)) == may
        assert ("Only an operator can" in text_of(page)) != may
