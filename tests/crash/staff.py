"""Staff who acknowledge and cancel through the pages, and try again whenever a request fails."""

import contextlib
import re
from concurrent.futures import ThreadPoolExecutor

import requests

from tests.crash.site import PASSWORD, USERNAME
from tests.support.pages import fields_of


class Browser:
    def __init__(self, site):
        self.site = site
        self.cookies = {}

    def sign_in(self):
        with contextlib.suppress(requests.RequestException), requests.Session() as session:
            url = f"{self.site.hosts[0].url}/sign-in/"
            form = fields_of(session.get(url)) | {"username": USERNAME, "password": PASSWORD}
            session.post(url, form, allow_redirects=False)
            self.cookies = session.cookies.get_dict()
        return "sellerhub_session" in self.cookies

    def _request(self, host, path, form=None):
        method = "GET" if form is None else "POST"
        options = {"data": form, "cookies": self.cookies, "timeout": 120}
        reply = requests.request(method, host.url + path, allow_redirects=False, **options)
        reply.raise_for_status()
        return reply

    def _load(self, path, form=None):
        """Loads a page from the first host that answers, as a load balancer would."""
        *others, last = self.site.hosts
        for host in others:
            with contextlib.suppress(requests.ConnectionError):
                return self._request(host, path, form)
        return self._request(last, path, form)

    def _double_click(self, path, form):
        """Posts the form twice at once. With two hosts, each gets one of the posts."""
        with ThreadPoolExecutor(2) as pool:
            for host in (self.site.hosts[0], self.site.hosts[-1]):
                pool.submit(self._request, host, path, form)

    def _is_submitted(self, key):
        found = self.site.rows(f"SELECT 1 FROM outbox_submission WHERE subject_key = '{key}'")
        if found is None:
            raise requests.ConnectionError
        return bool(found)

    def _keep_trying(self, key, find, act):
        def is_done():
            with contextlib.suppress(requests.RequestException):
                if not self._is_submitted(key) and (found := self.site.rows(find)):
                    act(found[0][0])
                return self._is_submitted(key)

        self.site.wait_until(is_done, f"something is submitted for {key}")

    def acknowledge(self, number):
        def act(pk):
            path = f"/purchase-orders/{pk}/answer/"
            form = fields_of(self._load(path))
            if form.get("previous") == "0":  # otherwise an earlier click did get through
                form = fields_of(self._load(path, form | {"action": "accept-all"}))
                if form.get("previous") == "0":
                    self._double_click(path, form | {"action": "send"})

        find = f"SELECT id FROM vendor_orders_purchaseorder WHERE number = '{number}'"
        self._keep_trying(number, find, act)

    def cancel(self, order_id):
        def act(pk):
            page = self._load(f"/cancels/review/?ids={pk}")
            form, ticked = fields_of(page), re.findall(r'name="orders" value="(\d+)"', page.text)
            if ticked and form[f"previous-{ticked[0]}"] == "0":
                self._double_click("/cancels/send/", form | {"orders": ticked})

        find = (
            "SELECT c.id FROM seller_orders_case c JOIN seller_orders_order o ON o.id = c.order_id "
            f"WHERE o.order_id = '{order_id}'"
        )
        self._keep_trying(order_id, find, act)
