"""Making something happen at the moment when SellerHub calls the simulated Amazon."""

from django.db import connection


def during(amazon, monkeypatch, path, action, *, after=0):
    """Run `action` once, between Amazon's handling of a request to `path` and its reply.

    It runs in the simulator's thread, so the test needs a transactional database.
    """
    handle, seen = amazon.handle, []

    def intercept(request):
        reply = handle(request)
        if path in request.path:
            seen.append(request)
            if len(seen) == after + 1:
                try:
                    action()
                finally:
                    connection.close()
        return reply

    monkeypatch.setattr(amazon, "handle", intercept)
