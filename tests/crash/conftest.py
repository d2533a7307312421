import os
from contextlib import nullcontext

import pytest
from django.db import connection

from tests.crash.postgres import Postgres
from tests.crash.site import Site

CHOSEN = os.environ.get("SELLERHUB_TEST_CRASH_DATABASE") or connection.vendor


@pytest.fixture(params=[CHOSEN])
def site(request, tmp_path, simulator, amazon):
    """Uses the same kind of database as the other tests, but a server of its own to crash."""
    assert request.param in ("sqlite", "postgresql")
    server = Postgres() if request.param == "postgresql" else nullcontext()
    with server as postgres, Site(tmp_path, simulator, postgres) as made:
        yield made
