"""The subject and summary of each notification type."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from notifications import catalogue, envelope
from tests.support import amazon_models
from tests.support.messages import CASES, body

GUIDE = (CASES / "guide_examples.jsonl").read_text().splitlines()
EXPECTED = json.loads((CASES / "guide_summaries.json").read_text())


def words(text):
    return catalogue.describe(envelope.read(text))


@pytest.mark.parametrize("text", GUIDE, ids=lambda text: envelope.read(text).type)
def test_each_example_in_the_guides_gets_its_subject_and_summary(text):
    found = words(text)
    assert {"subject": found.subject, "summary": found.summary} == EXPECTED[
        envelope.read(text).type
    ]


def test_each_example_in_the_schemas_gets_a_subject_and_a_summary_from_its_own_facts():
    amazon_models.load("schemas/OrderChangeNotification.json")
    schemas = [amazon_models.load(path) for path in (amazon_models.FOLDER / "schemas").iterdir()]
    examples = [json.dumps(one) for schema in schemas for one in schema.get("examples", [])]
    assert len(examples) > 20
    for text in examples:
        kind, found = catalogue.KINDS[envelope.read(text).type], words(text)
        assert f'"{found.subject}"' in text
        assert found.summary not in (f"{kind.label}.", f"{kind.label}: {found.subject}.")
        for identifier in re.findall(r"\b(?=\w*\d)[\w-]{8,}", found.summary):
            assert identifier in text


def offer(seller, amount, wins=None):
    price = {"Amount": amount, "CurrencyCode": "USD"}
    return {
        "SellerId": seller,
        "ListingPrice": price,
        "Shipping": {"Amount": 2},
        "IsBuyBoxWinner": wins,
    }


@pytest.mark.parametrize(
    ("offers", "start", "yours"),
    [
        ([offer("ME", 19.99, False)], "You do not have the Featured Offer", "yours $21.99, "),
        (
            [offer("ME", 19.99), offer("X", 1, True)],
            "You do not have the Featured Offer",
            "yours $21.99, ",
        ),
        ([offer("ME", 5), offer("ME", 8, True)], "You have the Featured Offer", "yours $10.00, "),
        ([offer("ME", 19.99)], "Offers changed", "yours $21.99, "),
        ([offer("X", 1, True)], "Offers changed", ""),
    ],
)
def test_an_offer_summary_claims_only_what_the_message_shows(offers, start, yours):
    lowest = [
        {"Condition": condition, "LandedPrice": {"Amount": amount, "CurrencyCode": "USD"}}
        for condition, amount in (("used", 3), ("new", 19.49))
    ]
    trigger = {"MarketplaceId": "ATVPDKIKX0DER", "ASIN": "B01", "ItemCondition": "New"}
    payload = {"SellerId": "ME", "OfferChangeTrigger": trigger, "Offers": offers}
    found = words(body("ANY_OFFER_CHANGED", payload | {"Summary": {"LowestPrices": lowest}}))
    assert found.summary == f"{start} on B01 in the US: {yours}lowest $19.49."


def test_stock_at_amazon_is_listed_by_marketplace():
    stock = [{"MarketplaceId": "A1F83G8C2ARO7P", "FulfillmentInventory": {"Fulfillable": 0}}]
    payload = {"SKU": "MUG", "FulfillmentInventoryByMarketplace": stock}
    found = words(body("FBA_INVENTORY_AVAILABILITY_CHANGES", payload))
    assert found.summary == "Amazon's stock of MUG changed: 0 fulfillable in the UK."


def test_an_unknown_type_is_named_and_gets_the_subject_that_it_shows():
    found = words(body("SOMETHING_NEW", {"somethingNewNotification": {"asin": "B01"}}))
    assert (found.subject, found.summary) == ("B01", "Something new: B01.")


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@given(st.sampled_from(GUIDE), st.data())
def test_no_odd_value_breaks_a_summary_or_a_section(text, data):
    read = envelope.read(text)
    odd = st.sampled_from([None, [], {}, [None], "", "x", -1, True, [[{}]], "1e999"])
    for holder, key in data.draw(
        st.lists(st.sampled_from(list(places(read.payload.value))), max_size=6)
    ):
        holder[key] = data.draw(odd)
    kind = catalogue.kind_of(read.type)
    assert kind.summary_of(kind.content(read.payload)).endswith(".")
    assert all(section.rows for section in catalogue.sections(read))


def docs_row(kind):
    cells = [
        f"`{kind.name}`{' ★' if kind.recommended else ''}",
        {"sqs": "SQS", "eventbridge": "EventBridge"}[kind.transport],
        ", ".join(kind.who) or ("removed" if kind.replaced_by else "the app"),
        kind.role,
        ", ".join(kind.versions),
        ", ".join(kind.directives),
    ]
    return f"| {' | '.join(cell or '–' for cell in cells)} |"  # noqa: RUF001


def test_the_docs_list_every_type_as_the_catalogue_has_it():
    page = (Path(__file__).parents[3] / "docs" / "notification-types.md").read_text()
    rows = [line for line in page.splitlines() if line.startswith("| `")]
    table = [docs_row(kind) for kind in catalogue.KINDS.values()]
    assert rows == table, "Paste these rows into docs/notification-types.md:\n" + "\n".join(table)
