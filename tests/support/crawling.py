"""Following every link, as a curious administrator would."""

import html
import re
from collections import Counter
from urllib.parse import urljoin, urlsplit

from django.urls import Resolver404, resolve

from tests.support.sampling import how_many

PAGES_A_VIEW = how_many(2)


def crawl(client, *, each=PAGES_A_VIEW):
    """The pages by URL, up to `each` for every view. Exports and the admin are among them."""
    pages, visits, waiting = {}, Counter(), ["/", "/admin/"]
    while waiting:
        url = waiting.pop(0)
        parts = urlsplit(url)
        try:
            view = resolve(parts.path).view_name, "export=" in parts.query
        except Resolver404:
            assert url.startswith("/static/"), f"a dead link: {url}"
            continue
        if url in pages or visits[view] >= each or (parts.query and view[0].startswith("admin:")):
            continue
        visits[view] += 1
        reply = client.get(url, follow=True)
        assert reply.status_code == 200, url
        pages[url] = reply.getvalue().decode(errors="replace")
        if reply.headers["Content-Type"].startswith("text/html"):
            links = (
                html.unescape(one) for one in re.findall(r'<a [^>]*href="([^"#]+)', pages[url])
            )
            waiting += [urljoin(url, link) for link in links if not urlsplit(link).netloc]
    return pages
