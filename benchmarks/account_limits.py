"""The pages of the `pages` benchmark for people who are limited to accounts, beside one who is not.

A quiet account is the hard case: its few rows have to be found among the busy accounts' many.
"""

import functools
import statistics

from django.test import Client

from benchmarks import pages
from benchmarks.measuring import ms, row, seconds, table
from benchmarks.sites import Site
from sellerhub.accounts.models import Account
from sellerhub.staff.models import User

RUNS = 5


def _browser(name: str, accounts: list[Account] | None) -> Client:
    user = User.objects.create_user(name, sees_all_accounts=accounts is None)
    user.accounts.set(accounts or [])
    browser = Client(HTTP_HOST="127.0.0.1")
    browser.force_login(user)
    return browser


def _median(browser: Client, url: str) -> str:
    if browser.get(url).status_code >= 400:
        return "not theirs"
    return ms(statistics.median(seconds(functools.partial(browser.get, url)) for _ in range(RUNS)))


def run(site: Site) -> None:
    listed, _ = pages.fill(site.scaled(pages.ORDERS), site.scaled(pages.PO_LINES))
    busy = list(Account.objects.all())
    quiet = [
        Account.objects.create(name=f"quiet {kind} {number}", kind=kind, region="na")
        for number in (1, 2)
        for kind in ("seller", "vendor")
    ]
    people = {
        "Sees all": None,
        "The busy accounts": busy,
        "A quiet seller and vendor": quiet[:2],
        "Two of each": quiet,
    }
    browsers = [_browser(name, accounts) for name, accounts in people.items()]
    table("Page", *people)
    for page in listed:
        if not page.url.startswith(("/admin/", "/audit/")):
            row(page.label, *(_median(browser, page.url) for browser in browsers))
