"""Every route, the admin's too, with every role and with none."""

import re

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver

from sellerhub.staff.models import User
from sellerhub.staff.roles import Role

pytestmark = pytest.mark.django_db
REFUSAL = "This takes the role"

# These check a signature, a token or nothing, and never a session.
PUBLIC = ("/health", "/sign-in/", "/welcome/", "/webhooks/kibo/", "/api/v1/", "/metrics")
# Any other route lets a viewer look and an operator change.
ADMINISTRATORS = (
    "/admin/",
    "/alerts/(settings|targets)/",
    "/api-tokens/",
    "/audit/",
    "/cancels/settings/",
    "/connections/(setup|kibo|shipstation|queues|subscriptions|webhooks)/",
    "/connections/accounts/0/.",
    "/inbox/0/assign/",
    "/people/",
    "/shipping-software/",
    "/try/",
    "/workbench/settings/",
)
LESSER = {
    Role.VIEWER: ("/profile/", "/sign-out/", "/switch-account/"),
    Role.WAREHOUSE: (
        *("/scan/(list/)?$", "/orders/0/$", "/orders/0/steps/", "/cancels/steps/"),
        "/purchase-orders/(mark-shipped|0/unmark)/",
        "/shipments/(details/|delete/|import/|mark/|0/(pack|quantities|unmark|update)/)?$",
    ),
}


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        text = re.sub(
            r"\(\?P<\w+>(\w*)[^)]*\)", lambda match: match[1] or "0", str(pattern.pattern)
        )
        text = prefix + re.sub(r"<[^>]+>", "0", text).strip("^$")
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, text)
        else:
            yield text


def needed(url, method):
    if any(re.match(start, url) for start in ADMINISTRATORS):
        return Role.ADMINISTRATOR
    lesser = (role for role, starts in LESSER.items() if any(re.match(one, url) for one in starts))
    return Role.VIEWER if method == "get" else next(lesser, Role.OPERATOR)


def private():
    found = [url for url in routes() if not url.startswith(PUBLIC)]
    assert len(found) > 200
    return found


def test_nobody_gets_past_the_sign_in(client):
    for url in private():
        for method in (client.get, client.post):
            reply = method(url)
            assert reply.status_code == 302, url
            assert reply.url.startswith(("/sign-in/", "/admin/login/")), url


def test_a_public_route_tells_a_stranger_nothing(client):
    for url in set(routes()) - set(private()):
        is_open = url.startswith(("/health", "/sign-in/", "/api/v1/openapi.json", "/api/v1/docs"))
        for method in (client.get, client.post):
            assert is_open or method(url).status_code in (401, 403, 404, 405), url


@pytest.mark.parametrize("role", Role)
def test_a_role_reaches_exactly_its_routes(role, amazon):
    user, client = User(username="someone"), Client()
    user.role_in_force = role
    user.save()
    wrong = []
    for url in private():
        for method in ("get", "post"):
            if not client.session.get("_auth_user_id"):
                client.force_login(user)
            reply = getattr(client, method)(url)
            is_refused = reply.status_code == 403 and REFUSAL in reply.text
            may = Role.values.index(role) >= Role.values.index(needed(url, method))
            if is_refused == may or reply.status_code >= 500:
                wrong.append((method, url, reply.status_code))
    assert wrong == []


def test_the_admin_takes_the_role_and_not_djangos_staff_flag(client):
    client.force_login(User.objects.create_user("someone", is_staff=True))
    assert client.get("/admin/").status_code == 403


def test_every_page_has_the_strict_policy(staff, client):
    for url in ("/", "/admin/", "/nowhere/", "/health"):
        policy = staff.get(url).headers["Content-Security-Policy"]
        assert (policy.startswith("default-src 'none'"), "unsafe" in policy) == (True, False)
