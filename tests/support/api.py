"""Calling SellerHub's own API."""

from django.test import Client

from tests.support.commands import run


def secret_for(*scopes, accounts=(), name="ERP"):
    options = [*(f"--scope={one}" for one in scopes), *(f"--account={one}" for one in accounts)]
    return run("add_token", name, *options).strip()


def program(*scopes, **options):
    """A client that sends a new token with these scopes."""
    headers = {"Authorization": f"Bearer {secret_for(*scopes, **options)}"}
    return Client(enforce_csrf_checks=True, headers=headers)


def post(client, route, body):
    return client.post(f"/api/v1/{route}", body, content_type="application/json")


def pages(client, route):
    """The rows of each page, following `next` to the end."""
    url = f"/api/v1/{route}"
    while url:
        page = client.get(url).json()
        yield page["results"]
        url = page["next"]


def rows(client, route):
    return [row for page in pages(client, route) for row in page]


def error(reply, status):
    """The text of an error, which must have this status and the documented shape."""
    assert (reply.status_code, list(reply.json())) == (status, ["error"]), reply.text
    return reply.json()["error"]
