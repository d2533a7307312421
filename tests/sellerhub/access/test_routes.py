"""Every route, the admin's too, with every role and with none."""

import re
from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve

from sellerhub.staff.models import User
from sellerhub.staff.roles import Role, require
from tests.sellerhub.access.two_accounts.requests import Page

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


def one_of_each_kind(urls):
    """The guard takes the admin by its namespace, so one model's routes stand for every model's."""
    kinds = {
        (resolve(url).namespace, re.sub(r"^/admin/\w+/\w+/", "MODEL/", url)): url for url in urls
    }
    return kinds.values()


def browser_of(role):
    user, client = User(username=role), Client()
    user.role_in_force = role
    user.save()
    client.force_login(user)
    client.user = user
    return client


def ask(client, method, url):
    reply = getattr(client, method)(url)
    assert reply.status_code < 500, (method, url)
    if not reply.wsgi_request.user.is_authenticated:  # the route signed it out
        client.force_login(client.user)
    return reply


def is_refused(reply):
    return reply.status_code == 403 and REFUSAL in reply.text


def test_each_route_admits_its_role_and_refuses_the_one_below(amazon, kept_frames):
    browsers, wrong = [browser_of(role) for role in Role], []
    for url in one_of_each_kind(private()):
        for method in ("get", "post"):
            rank = Role.values.index(needed(url, method))
            if is_refused(ask(browsers[rank], method, url)):
                wrong.append((method, url, "refuses its role"))
            if rank and not is_refused(ask(browsers[rank - 1], method, url)):
                wrong.append((method, url, "admits the role below"))
    assert wrong == []


def test_a_role_includes_exactly_those_below_it(rf):
    request = rf.get("/")
    for rank, held in enumerate(Role):
        request.user = SimpleNamespace(role_in_force=held)
        for lower in list(Role)[: rank + 1]:
            require(request, lower)
        for higher in list(Role)[rank + 1 :]:
            with pytest.raises(PermissionDenied):
                require(request, higher)


@pytest.mark.parametrize("role", [Role.VIEWER, Role.WAREHOUSE])
def test_a_page_offers_no_button_that_the_role_would_be_refused(role, seller, vendor, kept_frames):
    client, offered = browser_of(role), set()
    for url in (one for one in private() if needed(one, "get") == Role.VIEWER and "0" not in one):
        reply = ask(client, "get", url)
        if reply.status_code == 200 and reply["Content-Type"].startswith("text/html"):
            page = Page(url, "")
            page.feed(reply.text)
            offered |= {one.url for one in page.submissions() if one.method == "POST"}
    assert "/sign-out/" in offered
    rank = Role.values.index(role)
    assert [url for url in offered if Role.values.index(needed(url, "post")) > rank] == []


def test_the_admin_takes_the_role_and_not_djangos_staff_flag(client):
    client.force_login(User.objects.create_user("someone", is_staff=True))
    assert client.get("/admin/").status_code == 403


def test_every_page_has_the_strict_policy(staff, client):
    for url in ("/", "/admin/", "/nowhere/", "/health"):
        policy = staff.get(url).headers["Content-Security-Policy"]
        assert (policy.startswith("default-src 'none'"), "unsafe" in policy) == (True, False)
