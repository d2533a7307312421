"""A seller account that calls Amazon's sandbox."""

import pytest

from sellerhub.accounts.enrolment import enrol
from tests.support import accounts, amazon_models
from tests.support.commands import export
from tests.support.seller_orders import catch_up

pytestmark = pytest.mark.django_db


@pytest.fixture(params=["na", "eu", "fe"])
def sandbox_account(request, amazon):
    amazon.seller.api.is_sandbox = True
    given = accounts.credentials(amazon, "seller", accounts.SELLER_ID)
    enrol(
        name="trial",
        kind="seller",
        region=request.param,
        partner_id=accounts.SELLER_ID,
        credentials=given,
        sandbox=True,
    )


@pytest.mark.usefixtures("sandbox_account")
def test_the_catch_up_lists_the_sandboxs_order_with_one_call_each_time(amazon):
    catch_up()
    catch_up()
    assert len(export("orders")) == 1
    assert len(amazon.calls("searchOrders")) == 2


@pytest.mark.usefixtures("sandbox_account")
def test_the_search_is_one_that_amazons_model_lists_for_the_sandbox(amazon):
    search = amazon_models.operations("orders_2026-01-01")["searchOrders"]
    listed = [
        {name: one["value"] for name, one in example["request"]["parameters"].items()}
        for example in search.spec["responses"]["200"]["x-amzn-api-sandbox"]["static"]
    ]
    catch_up()
    query = amazon.calls("searchOrders")[0].request.query
    lists = {name: query[name].split(",") for name in ("marketplaceIds", "includedData")}
    assert query | lists in listed
