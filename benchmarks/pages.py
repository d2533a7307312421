"""Every page, search and admin list over HTTP, on a large database and on a tenth of it."""

import functools
import statistics
from contextlib import ExitStack

import requests
from django.conf import settings
from django.contrib import admin
from django.db import connection
from django.test import Client
from django.urls import reverse

from benchmarks import seller_history, vendor_history
from benchmarks.measuring import ms, percentile, row, seconds, table
from benchmarks.pagelist import Page
from benchmarks.sites import Site
from sellerhub.staff.models import User

ORDERS, PO_LINES = 200_000, 500_000  # five notifications an order make 1,000,000
RUNS = 20
MOST_SLOWER = 1.5


def _admin_lists() -> list[Page]:
    pages = []
    for model in admin.site._registry:
        app, name = model._meta.app_label, model._meta.model_name
        url = reverse(f"admin:{app}_{name}_changelist")
        if model._default_manager.exists():
            pages.append(Page(f"Admin, {app}.{name}", url))
            pages.append(Page(f"Admin, {app}.{name}, searched", f"{url}?q=absent-7"))
    return pages


def fill(orders: int, lines: int) -> tuple[list[Page], str]:
    """Fills the database. Returns the pages to time, and the cookie of a signed-in session."""
    client = Client()
    client.force_login(User.objects.create_superuser("benchmark"))
    pages = [*seller_history.fill(orders), *vendor_history.fill(lines)]
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # as autovacuum would, given time
    return [*pages, *_admin_lists()], client.cookies[settings.SESSION_COOKIE_NAME].value


def _open(browser: requests.Session, url: str) -> None:
    reply = browser.get(url, timeout=120)
    assert reply.ok, f"{url} answered {reply.status_code}"
    assert reverse(settings.LOGIN_URL) not in reply.url


def run(site: Site) -> None:
    with ExitStack() as stack:
        sides = []
        for where, part in ((stack.enter_context(site.another()), 10), (site, 1)):
            sizes = (site.scaled(size // part) for size in (ORDERS, PO_LINES))
            pages, session = where.call(fill, *sizes)
            address, _ = stack.enter_context(where.serving("--only=web"))
            browser = stack.enter_context(requests.Session())
            browser.cookies[settings.SESSION_COOKIE_NAME] = session
            sides.append(
                {one.label: functools.partial(_open, browser, address + one.url) for one in pages}
            )
        table("Page", "Median on a tenth", "Median", "Times slower", "p95", "Target")
        missed = 0
        for page in pages:
            # The two sites take turns, so that a busy moment on the machine slows both equally.
            turns = [[seconds(side[page.label]) for side in sides] for _ in range(RUNS + 1)]
            tenth, full = zip(*turns[1:], strict=True)
            small, large, slow = (
                statistics.median(tenth),
                statistics.median(full),
                percentile(full, 95),
            )
            is_met = large <= MOST_SLOWER * small and 1000 * slow < page.target_ms
            missed += not is_met
            verdict = "met" if is_met else "missed"
            row(page.label, ms(small), ms(large), f"{large / small:.2f}", ms(slow), verdict)
        print(f"\n{len(pages) - missed} of {len(pages)} meet both targets.")
