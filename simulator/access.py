"""Login with Amazon, and the checks that every call passes: token, role and rate limit."""

import secrets
import time
from dataclasses import dataclass
from urllib.parse import parse_qsl

from simulator.wire import ApiError, Reply, Request, Route, denied

CLIENT_ID = "amzn1.application-oa2-client.simulated"
APPLICATION_ID = "amzn1.sp.solution.simulated"
TOKEN_SECONDS = 3600
NOTIFICATIONS_SCOPE = "sellingpartnerapi::notifications"
TRACKING_SCOPE = "sellingpartnerapi::shipments:track"


@dataclass(frozen=True)
class Partner:
    """A seller or vendor that has authorised the app."""

    id: str
    name: str
    kind: str
    refresh_token: str


class Access:
    def __init__(self) -> None:
        self.client_secrets = [f"amzn1.oa2-cs.v1.{secrets.token_hex(16)}"]  # all the valid ones
        self.partners: dict[str, Partner] = {}
        self.tokens_issued = 0
        self.limits_apply = True
        self.scopes = {NOTIFICATIONS_SCOPE, TRACKING_SCOPE}  # those that are open to the app
        self._tokens: dict[str, tuple[str, float]] = {}
        self._scope_of: dict[str, str] = {}  # by token
        self._buckets: dict[tuple[str, str], tuple[float, float]] = {}

    def add_partner(self, partner_id: str, name: str, kind: str) -> Partner:
        partner = Partner(partner_id, name, kind, f"Atzr|{secrets.token_hex(16)}")
        self.partners[partner_id] = partner
        return partner

    def issue(self, request: Request) -> Reply:
        """Answer a token request, for a refresh token or for a grantless scope."""
        form = dict(parse_qsl(request.body.decode(errors="replace")))
        is_client = form.get("client_id") == CLIENT_ID
        if not is_client or form.get("client_secret") not in self.client_secrets:
            return _refusal(401, "invalid_client", "Client authentication failed")
        owner = ""
        if form.get("grant_type") == "refresh_token":
            owners = {partner.refresh_token: partner.id for partner in self.partners.values()}
            given = form.get("refresh_token", "")
            if not (owner := owners.get(given, "")):
                return _refusal(400, "invalid_grant", f"Invalid refresh token: {given}")
        elif form.get("grant_type") != "client_credentials":
            return _refusal(400, "unsupported_grant_type", "The grant type is not supported")
        elif form.get("scope") not in self.scopes:
            return _refusal(400, "invalid_scope", "The scope is not valid")
        token = f"Atza|{secrets.token_hex(16)}"
        self._tokens[token] = owner, time.time() + TOKEN_SECONDS
        self._scope_of[token] = "" if owner else form["scope"]
        self.tokens_issued += 1
        body = {"access_token": token, "token_type": "bearer", "expires_in": TOKEN_SECONDS}
        return Reply(200, body)

    def routes(self) -> list[Route]:
        path = "/sellers/v1/marketplaceParticipations"
        return [
            Route("getMarketplaceParticipations", "GET", path, _participations, 0.016, 15, "seller")
        ]

    def expire(self, request: Request) -> None:
        token = request.headers.get("x-amz-access-token", "")
        if token in self._tokens:
            self._tokens[token] = self._tokens[token][0], 0

    def admit(self, request: Request, route: Route) -> str:
        """Check a request's token, role and rate limit, and return the partner's id."""
        token = self._tokens.get(request.headers.get("x-amz-access-token", ""))
        if token is None:
            raise denied("The access token you provided is revoked, malformed or invalid.")
        owner, expires = token
        if time.time() >= expires:
            raise denied("The access token you provided has expired.")
        kind = self.partners[owner].kind if owner else "grantless"
        if route.kind not in (kind, "anyone") and (route.kind or not owner):
            raise denied()
        self._use_rate_limit(owner, route)
        request.scope = self._scope_of[request.headers["x-amz-access-token"]]
        return owner

    def _use_rate_limit(self, owner: str, route: Route) -> None:
        now = time.time()
        level, then = self._buckets.get((owner, route.operation), (route.burst, now))
        level = min(route.burst, level + max(now - then, 0) * route.rate)
        if level < 1 and self.limits_apply:
            raise throttled()
        self._buckets[owner, route.operation] = max(level - 1, 0), now


def _participations(_request: Request) -> Reply:
    places = [("ATVPDKIKX0DER", "US", "USD", "com"), ("A2EUQ1WTGCTBG2", "CA", "CAD", "ca")]
    payload = [
        {
            "marketplace": {
                "id": marketplace_id,
                "name": f"Amazon.{domain}",
                "countryCode": country,
                "defaultCurrencyCode": currency,
                "defaultLanguageCode": f"en_{country}",
                "domainName": f"www.amazon.{domain}",
            },
            "participation": {"isParticipating": True, "hasSuspendedListings": False},
            "storeName": "Simulated store",
        }
        for marketplace_id, country, currency, domain in places
    ]
    return Reply(200, {"payload": payload})


def throttled() -> ApiError:
    return ApiError(429, "QuotaExceeded", "You exceeded your quota for the requested resource.")


def _refusal(status: int, error: str, description: str) -> Reply:
    return Reply(status, {"error": error, "error_description": description})
