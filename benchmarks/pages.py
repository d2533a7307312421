"""Every page, search and admin list over HTTP, on a large database and on a tenth of it.

An administrator opens them all. People who are limited to accounts open theirs again: a small
account is the hard case, because its few rows have to be found among the large accounts' many.
"""

import statistics
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import NamedTuple

import requests
from django.conf import settings
from django.test import Client
from django.urls import reverse

from benchmarks import billing_history, histories, pagelist, seller_history, vendor_history
from benchmarks.measuring import ms, percentile, row, seconds, table
from benchmarks.pagelist import Page
from benchmarks.sites import Site
from sellerhub.accounts.models import Account
from sellerhub.api import tokens
from sellerhub.staff.models import User

ORDERS, PO_LINES = 200_000, 500_000  # five notifications an order make 1,000,000
FEWEST_PO_LINES = 50_000  # ten weeks, without which nothing would be paid or written off
ROUNDS, RUNS = 5, 4  # a round is one request to the tenth, and `RUNS` to the whole
MOST_SLOWER = 1.5
HEADINGS = ("Page", "Who", "Median on a tenth", "Median", "Times slower", "p95", "Its target")


class Visit(NamedTuple):
    who: str
    session: str  # the cookie
    page: Page


def fill(orders: int, lines: int) -> None:
    seller_history.fill(orders)
    small = Account.objects.create(name="small-vendor", kind="vendor", region="na")
    vendor_history.fill(max(lines, FEWEST_PO_LINES), small)
    billing_history.fill()
    tokens.issue("ERP", ["read"], user=None)
    histories.vacuum()


def _visits(who: str, accounts: list[Account] | None, pages: list[Page]) -> list[Visit]:
    is_limited = accounts is not None
    user = User.objects.create_user(
        who, sees_all_accounts=not is_limited, is_superuser=not is_limited, is_staff=not is_limited
    )
    user.accounts.set(accounts or [])
    client = Client()
    client.force_login(user)
    return [Visit(who, client.cookies[settings.SESSION_COOKIE_NAME].value, page) for page in pages]


def sign_in() -> list[Visit]:
    """Adds the people, and returns the pages that each of them opens."""
    small = list(Account.objects.filter(name__startswith="small"))
    seller, vendor = small
    shared, selling, vending = (
        pagelist.shared(),
        pagelist.of_seller(seller),
        pagelist.of_vendor(vendor),
    )
    everything = [*shared, *selling, *vending]
    main = ("Today", "Inbox", "Orders", "Cancels", "Purchase orders", "Invoices", "Deductions")
    large = list(Account.objects.exclude(name__startswith="small"))
    return [
        *_visits("administrator", None, [*everything, *pagelist.of_administrator(seller)]),
        *_visits("small seller", [seller], [*shared, *selling]),
        *_visits("small vendor", [vendor], [*shared, *vending]),
        *_visits("large accounts", large, [page for page in everything if page.label in main]),
    ]


def _open(browser: requests.Session, address: str, visit: Visit) -> None:
    browser.cookies.clear()
    browser.cookies[settings.SESSION_COOKIE_NAME] = visit.session
    reply = browser.get(address + visit.page.url, timeout=120)
    assert reply.ok, f"{visit.page.url} answered {reply.status_code} to the {visit.who}"
    assert reverse(settings.LOGIN_URL) not in reply.url


def _measure(on_tenth: Callable[[], None], on_whole: Callable[[], None]) -> tuple[float, ...]:
    """Returns the median on the tenth, and the median and p95 on the whole."""
    on_tenth()
    on_whole()
    tenth, whole = [], []
    # The two sites take turns, so that a busy moment on the machine slows both equally.
    for _ in range(ROUNDS):
        tenth.append(seconds(on_tenth))
        whole += [seconds(on_whole) for _ in range(RUNS)]
    return statistics.median(tenth), statistics.median(whole), percentile(whole, 95)


def run(site: Site) -> None:
    with ExitStack() as stack:
        sides = []
        for where, part in ((stack.enter_context(site.another()), 10), (site, 1)):
            where.call(fill, *(site.scaled(size // part) for size in (ORDERS, PO_LINES)))
            visits = where.call(sign_in)
            address, _ = stack.enter_context(where.serving("--only=web"))
            browser = stack.enter_context(requests.Session())
            browser.trust_env = False  # or it would look for a proxy at every request
            sides.append([partial(_open, browser, address, visit) for visit in visits])
        table(*HEADINGS)
        misses: list[tuple[str, ...]] = []
        for (who, _, page), *both in zip(visits, *sides, strict=True):
            small, large, slow = _measure(*both)
            figures = (ms(small), ms(large), f"{large / small:.2f}", ms(slow))
            cells = (page.label, who, *figures, f"{page.target_ms:,} ms")
            row(*cells)
            if large > MOST_SLOWER * small or 1000 * slow >= page.target_ms:
                misses.append(cells)
    _sum_up(Counter(visit.who for visit in visits), misses)


def _sum_up(opened: Counter[str], misses: list[tuple[str, ...]]) -> None:
    met = opened - Counter(who for _, who, *_ in misses)
    table("Who", "Pages", f"At most {MOST_SLOWER} times slower, and p95 under its target")
    for who, total in opened.items():
        row(who, str(total), str(met[who]))
    print(f"\n{met.total()} of {opened.total()} meet both targets.")
    if misses:
        print("These miss:")
        table(*HEADINGS)
        for cells in misses:
            row(*cells)
