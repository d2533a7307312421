"""Checking a page in the browser with axe-core."""

from axe_playwright_python.sync_playwright import Axe


def passes_axe(page):
    results = Axe().run(page)
    assert not results.violations_count, f"{page.url}\n{results.generate_report()}"
