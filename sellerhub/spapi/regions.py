"""The API's endpoints, and the region of each marketplace."""

from dataclasses import dataclass

TOKEN_URL = "https://api.amazon.com/auth/o2/token"
AWS_REGIONS = {"na": "us-east-1", "eu": "eu-west-1", "fe": "us-west-2"}


def api_url(region: str, *, sandbox: bool = False) -> str:
    if region not in AWS_REGIONS:
        raise ValueError(f"unknown region {region!r}")
    return f"https://{'sandbox.' if sandbox else ''}sellingpartnerapi-{region}.amazon.com"


@dataclass(frozen=True)
class Marketplace:
    id: str
    country: str
    region: str
    host: str

    @property
    def seller_central(self) -> str:
        return f"https://sellercentral{self.host}"


_EUROPE = "-europe.amazon.com"
MARKETPLACES = {
    row[0]: Marketplace(*row)
    for row in (
        ("ATVPDKIKX0DER", "US", "na", ".amazon.com"),
        ("A2EUQ1WTGCTBG2", "CA", "na", ".amazon.ca"),
        ("A1AM78C64UM0Y8", "MX", "na", ".amazon.com.mx"),
        ("A2Q3Y263D00KWC", "BR", "na", ".amazon.com.br"),
        ("A1F83G8C2ARO7P", "GB", "eu", _EUROPE),
        ("A1PA6795UKMFR9", "DE", "eu", _EUROPE),
        ("A13V1IB3VIYZZH", "FR", "eu", _EUROPE),
        ("APJ6JRA9NG5V4", "IT", "eu", _EUROPE),
        ("A1RKKUPIHCS9HS", "ES", "eu", _EUROPE),
        ("AMEN7PMS3EDWL", "BE", "eu", _EUROPE),
        ("A1805IZSGTT6HS", "NL", "eu", ".amazon.nl"),
        ("A28R8C7NBKEWEA", "IE", "eu", ".amazon.ie"),
        ("A2NODRKZP88ZB9", "SE", "eu", ".amazon.se"),
        ("A1C3SOZRARQ6R3", "PL", "eu", ".amazon.pl"),
        ("A33AVAJ2PDY3EV", "TR", "eu", ".amazon.com.tr"),
        ("A2VIGQ35RCS4UG", "AE", "eu", ".amazon.ae"),
        ("A17E79C6D8DWNP", "SA", "eu", ".amazon.sa"),
        ("ARBP9OOSHTCHU", "EG", "eu", ".amazon.eg"),
        ("AE08WJ6YKNBMC", "ZA", "eu", ".amazon.co.za"),
        ("A21TJRUUN4KGV", "IN", "eu", ".amazon.in"),
        ("A1VC38T7YXB528", "JP", "fe", ".amazon.co.jp"),
        ("A39IBJ37TRP1C6", "AU", "fe", ".amazon.com.au"),
        ("A19VAU5U5O7RUS", "SG", "fe", ".amazon.sg"),
    )
}
