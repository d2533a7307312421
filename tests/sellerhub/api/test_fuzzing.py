"""Schemathesis makes valid and invalid requests from the OpenAPI document, and checks the replies.

SELLERHUB_TEST_API_EXAMPLES sets how many of each kind an operation gets. A read gets a
quarter as many valid ones.
"""

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from sellerhub.api import callers
from sellerhub.api.models import Scope
from tests.support import purchase_orders, seller_orders
from tests.support.api import secret_for
from tests.support.sampling import how_many

EXAMPLES = how_many(12, variable="SELLERHUB_TEST_API_EXAMPLES")
# Values from our own source would take seconds to collect, and change the requests at any edit.
CONFIG = schemathesis.Config.from_dict({"analysis": {"constants": {"enabled": False}}})
KNOWN_IDS = {"po_number": purchase_orders.NUMBER, "order_id": seller_orders.order_id(1)}


def fuzz(operation, mode, headers):
    is_quick = mode.is_positive and operation.method.upper() == "GET"
    examples = EXAMPLES // 4 if is_quick else EXAMPLES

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
    application = get_wsgi_application()
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", application, config=CONFIG)
    schema.validate()
    operations = [result.ok() for result in schema.get_all_operations()]
    exports = [one for one in operations if "Exports" in one.tags]
    for operation in operations:
        fuzz(operation, GenerationMode.POSITIVE, headers)
        if operation not in exports[1:]:  # all exports' parameters are checked by the same fields
            fuzz(operation, GenerationMode.NEGATIVE, headers)
