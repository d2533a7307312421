"""The staff's browser and their ERP. Each sends every write twice at once."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import requests

from tests.crash.setting_up import PASSWORD, USERNAME
from tests.support.pages import fields_of


def may_fail():
    """Ignores a failed request. Whoever made it sees that the work is still to do."""
    return contextlib.suppress(requests.RequestException)


class _Client:
    def __init__(self, site):
        self.site = site
        self.identity = {}

    def _request(self, host, method, path, **options):
        options |= self.identity | {"timeout": 120, "allow_redirects": False}
        reply = requests.request(method, host.url + path, **options)
        if reply.status_code != 409:  # a refusal is an answer
            reply.raise_for_status()
        return reply

    def _once(self, method, path, **options):
        """Asks the first host that answers, as a load balancer would."""
        *others, last = self.site.hosts
        for host in others:
            with contextlib.suppress(requests.ConnectionError):
                return self._request(host, method, path, **options)
        return self._request(last, method, path, **options)

    def post_twice(self, path, **options):
        """With two hosts, each gets one of the posts. Fails only if both do."""
        with ThreadPoolExecutor(2) as pool:
            first, second = (
                pool.submit(self._request, host, "POST", path, **options)
                for host in (self.site.hosts[0], self.site.hosts[-1])
            )
        return (second if first.exception() else first).result()


class Erp(_Client):
    def __init__(self, site, token):
        super().__init__(site)
        self.identity = {"headers": {"Authorization": f"Bearer {token}"}}


class Browser(_Client):
    def sign_in(self):
        self.site.wait_until(self._try_to_sign_in, "someone can sign in")

    def _try_to_sign_in(self):
        with may_fail(), requests.Session() as session:
            url = f"{self.site.hosts[0].url}/sign-in/"
            form = fields_of(session.get(url)) | {"username": USERNAME, "password": PASSWORD}
            session.post(url, form, allow_redirects=False)
            self.identity = {"cookies": session.cookies.get_dict()}
            return "sellerhub_session" in session.cookies

    def get(self, path):
        return self._once("GET", path)

    def post(self, path, form):
        return self._once("POST", path, data=form)
