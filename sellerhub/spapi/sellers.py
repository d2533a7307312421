"""The Sellers API."""

from sellerhub.spapi.client import Client, Operation

PARTICIPATIONS = Operation(
    "getMarketplaceParticipations", "GET", "/sellers/v1/marketplaceParticipations", 0.016, 15
)


def marketplace_ids(client: Client) -> list[str]:
    return sorted(
        one["marketplace"]["id"].key()
        for one in client.call(PARTICIPATIONS).body["payload"]
        if one["participation"]["isParticipating"].flag() and one["marketplace"]["id"].key()
    )
