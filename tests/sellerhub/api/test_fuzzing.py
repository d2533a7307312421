"""Schemathesis makes valid and invalid requests from the OpenAPI document, and checks the replies.

SELLERHUB_TEST_API_EXAMPLES sets how many of each kind every write gets; a read gets a quarter.
"""

import os

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from sellerhub.api import callers
from sellerhub.api.models import Scope
from tests.support import purchase_orders, seller_orders
from tests.support.api import secret_for

EXAMPLES = int(os.environ.get("SELLERHUB_TEST_API_EXAMPLES", "12"))
KNOWN_IDS = {"po_number": purchase_orders.NUMBER, "order_id": seller_orders.order_id(1)}


def fuzz(operation, mode, headers):
    examples = EXAMPLES if operation.method.upper() == "POST" else EXAMPLES // 4

    @settings(max_examples=examples, phases=[Phase.generate])
    @given(operation.as_strategy(generation_mode=mode), st.booleans())
    def check(case, is_unknown):
        is_aimed = mode.is_positive and case.path_parameters and not is_unknown
        if is_aimed:  # a random id would never get past the 404
            case.path_parameters = {name: KNOWN_IDS[name] for name in case.path_parameters}
            case.query = {}
        response = case.call(headers=headers)
        # No schema can say what makes a file a table, or which of a PO's lines are distinct.
        is_beyond_schema = mode.is_positive and case.body and (is_aimed or not case.path_parameters)
        excluded = [schemathesis.checks.positive_data_acceptance] if is_beyond_schema else []
        case.validate_response(response, headers=headers, excluded_checks=excluded)

    check()


@pytest.mark.django_db(transaction=True)
def test_schemathesis_finds_nothing(amazon, vendor, queue, monkeypatch):
    monkeypatch.setattr(callers, "REQUESTS_A_MINUTE", 10**6)
    purchase_orders.place(amazon)
    purchase_orders.sweep()
    seller_orders.place(amazon)
    seller_orders.hear()
    headers = {"Authorization": f"Bearer {secret_for(*Scope.values)}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())
    schema.validate()
    for result in schema.get_all_operations():
        operation = result.ok()
        for mode in schemathesis.GenerationMode:
            fuzz(operation, mode, headers)
