"""Finds the requests to try: from the routes, from pages' links and forms, and from the API."""

import json
import re
from collections import Counter
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver

from tests.support.sampling import how_many

# The admin is for administrators, who see everything. /health is one public word about the whole
# installation. Signing out would end the walk. A second factor's page shows a random secret.
LEFT_OUT = ("/admin/", "/health", "/sign-out/", "/static/", "/profile/second-factor/")
RECORDS_A_VIEW = how_many(2)
# Links to the same rows again, or to the manual, are not followed, which saves half the time.
NOTHING_NEW = re.compile(r"[?&]sort=|[?&]show=.*&|&show=|^/help/.")


class Request(NamedTuple):
    method: str
    url: str
    data: object = None
    upload: str = ""  # a CSV file's text
    is_live: bool = False  # it comes from htmx
    by_token: bool = False

    def send(self, customer):
        client = customer.program if self.by_token else customer.browser
        if self.by_token and self.data:
            return client.generic(self.method, self.url, json.dumps(self.data), "application/json")
        data = dict(self.data or {})
        if self.upload:
            data["file"] = SimpleUploadedFile("file.csv", self.upload.encode())
        headers = {"HX-Request": "true"} if self.is_live else {}
        return getattr(client, self.method.lower())(self.url, data, headers=headers)


def _patterns(patterns, prefix="/"):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from _patterns(pattern.url_patterns, f"{prefix}{pattern.pattern}")
        elif not (route := f"{prefix}{pattern.pattern}").startswith(LEFT_OUT):
            assert "(" not in route or route.startswith("/^api/"), f"use path() for {route}"
            yield route


def addresses(customer):
    """Every route, with the key of the customer's first record wherever it takes one."""
    for pattern in _patterns(get_resolver().url_patterns):
        url = re.sub(r"<int:\w+>", str(customer.first_key), pattern)
        yield re.sub(r"<(?:\w+:)?(\w+)>", lambda name: customer.words.get(name[1], "x"), url)


def to_every_route(customer):
    for url in addresses(customer):
        yield Request("GET", url)
        yield Request("POST", url, {"ids": customer.first_key, **customer.words})


def to_the_api(customer):
    """Every operation, without a query and with each that names the customer's account or pool."""
    document = customer.program.get("/api/v1/openapi.json").json()
    named = [("account", customer.seller), ("account", customer.vendor), ("pool", customer.name)]
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            body = customer.bodies[operation["operationId"]] if method != "get" else None
            content = {"upload" if isinstance(body, str) else "data": body}
            taken = {parameter["name"] for parameter in operation.get("parameters", [])}
            for query in ["", *(f"?{name}={value}" for name, value in named if name in taken)]:
                url = path.format_map(customer.words) + query
                yield Request(method.upper(), url, by_token=True, **content)


class Page(HTMLParser):
    """Collects what a page offers. In a form, every box is ticked and every button is pressed."""

    def __init__(self, url, typed):
        super().__init__()
        self.url, self.typed = url, typed
        self.offered, self.forms, self.controls = [], {}, []
        self.form = self.select = None

    def handle_starttag(self, tag, attrs):
        attrs = {name: value or "" for name, value in attrs}
        if tag == "a" and not urlsplit(attrs.get("href", "//")).netloc:
            self.offered.append(Request("GET", self.address(attrs["href"])))
        if "hx-get" in attrs:
            self.offered.append(Request("GET", self.address(attrs["hx-get"]), is_live=True))
        if tag == "form":
            self.form = attrs.get("id") or len(self.forms) + 1
            self.forms[self.form] = attrs
        elif tag == "select":
            self.select = attrs
        elif tag == "option" and self.select and attrs.get("value"):
            self.controls.append((self.form, "input", self.select | attrs))
            self.select = None
        elif tag in ("input", "textarea", "button"):
            self.controls.append((attrs.get("form", self.form), tag, attrs))

    def handle_endtag(self, tag):
        self.form = None if tag == "form" else self.form

    def address(self, link):
        return urljoin(self.url, link).partition("#")[0]

    def submissions(self):
        for key, form in self.forms.items():
            controls = [(tag, attrs) for owner, tag, attrs in self.controls if owner == key]
            fields = {}
            for tag, attrs in controls:
                if tag != "button" and attrs.get("name") not in (None, "csrfmiddlewaretoken"):
                    is_text = attrs.get("type", "text") in ("text", "search")
                    value = attrs.get("value") or (self.typed if is_text else "")
                    fields.setdefault(attrs["name"], []).append(value)
            for button in (attrs for tag, attrs in controls if tag == "button"):
                pressed = {button["name"]: button.get("value", "")} if "name" in button else {}
                url = self.address(button.get("formaction") or form.get("action", ""))
                if (method := form.get("method", "get").upper()) != "DIALOG":
                    yield Request(method, url, fields | pressed)


def _kind(request):
    parts = urlsplit(request.url)
    query = dict(parse_qsl(parts.query))
    names = frozenset([*query, *(re.sub(r"\d", "", name) for name in request.data or {})])
    route = re.sub(r"\d+", "", parts.path)
    return request.method, route, names, request.is_live


def from_pages(customer, send):
    """What the customer's operator is offered, on every page that routes and links lead to."""
    waiting = [Request("GET", url) for url in addresses(customer)]
    found, kinds = [], Counter()
    while waiting:
        request = waiting.pop(0)
        kind = _kind(request)
        most = RECORDS_A_VIEW if kind[0] == "GET" and not kind[2] else 1
        is_left_out = request.url.startswith(LEFT_OUT) or NOTHING_NEW.search(request.url)
        if is_left_out or request in found or kinds[kind] >= most:
            continue
        if request.method == "GET" and not request.data and not request.is_live:
            reply = send(request)
            if reply.status_code != 200:
                continue
            if reply["Content-Type"].startswith("text/html"):
                page = Page(request.url, customer.words["order_id"])
                page.feed(reply.text)
                waiting += [*page.offered, *page.submissions()]
        kinds[kind] += 1
        found.append(request)
    return found
