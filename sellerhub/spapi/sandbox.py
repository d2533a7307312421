"""Searching orders in Amazon's sandbox, which answers only the requests that its model lists."""

from sellerhub.spapi import orders
from sellerhub.spapi.client import Client

# The sandbox matches every parameter, so these have to ask for its made-up buyers too.
_MOST_DATA = "BUYER,RECIPIENT,PROCEEDS,EXPENSE,PROMOTION,CANCELLATION,FULFILLMENT,PACKAGES"
_SEARCH_BY_REGION = {
    "na": {
        "createdAfter": "2024-12-20T00:00:00Z",
        "marketplaceIds": "A2Q3Y263D00KWC",
        "includedData": "BUYER,RECIPIENT,PROCEEDS,FULFILLMENT,TAX,PAYMENT",
    },
    "eu": {
        "createdAfter": "2024-12-23T00:00:00Z",
        "marketplaceIds": "A1F83G8C2ARO7P",
        "includedData": _MOST_DATA,
        "paginationToken": "9ZhB4RmVyc2lvbiAxLjAgb2YgdGhl",
    },
    "fe": {
        "createdAfter": "2024-12-25T00:00:00Z",
        "marketplaceIds": "A1VC38T7YXB528",
        "includedData": _MOST_DATA,
    },
}


def search_orders(client: Client, region: str) -> orders.SearchPage:
    """Return the region's one page of sample orders. The sandbox rejects its own next token."""
    reply = client.call(orders.SEARCH_ORDERS, query=_SEARCH_BY_REGION[region])
    return orders.SearchPage(orders.listed_in(reply), next_token="", updated_before=None)
