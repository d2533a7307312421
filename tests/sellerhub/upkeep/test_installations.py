"""Backups and the documented settings, with real processes."""

import base64
import re
import sys
from datetime import timedelta
from pathlib import Path

import pytest
import requests

from sellerhub.runtime.demo import free_port
from sellerhub.upkeep.after_restore import PROCESSING_TIME
from tests.support import databases
from tests.support.accounts import FACTORY, SHOP
from tests.support.messages import cancel_request
from tests.support.purchase_orders import place
from tests.support.waiting import until

EXAMPLE = Path(__file__).parents[3] / "deploy" / "sellerhub.env"


def test_the_documented_settings_pass_the_deployment_check(empty_installation):
    empty_installation.data.mkdir()
    (empty_installation.data / ".env").write_text(EXAMPLE.read_text())
    assert "no issues" in empty_installation.ok("check", "--deploy", "--fail-level=WARNING")
    assert "orders=365" in empty_installation.refusal("migrate", SELLERHUB_RETENTION="a year")


def test_a_key_as_openssl_writes_it_is_taken(installation):
    key = base64.b64encode(b"\xfb\xff" * 16).decode()
    assert {"+", "/"} <= set(key)
    seals = "from sellerhub.accounts.vault import *; print(unseal(seal('it works')))"
    installation.program = [sys.executable, "-c", f"import django; django.setup(); {seals}"]
    settings = {"DJANGO_SETTINGS_MODULE": "sellerhub.settings", "SELLERHUB_ENCRYPTION_KEYS": key}
    assert installation.ok(**settings) == "it works\n"


def test_a_backup_from_sqlite_is_restored_under_a_running_serve(installation, amazon):
    """In the PostgreSQL pass, this is also the move from one database to the other."""
    old = {"DATABASE_URL": "", "SELLERHUB_DATA": str(installation.folder / "old")}
    new, file = dict(installation.environment), installation.folder / "backup"
    port = free_port()
    serve = installation.start("serve", "--port", port, SELLERHUB_METRICS_TOKEN="token")

    installation.environment |= old
    databases.create("", installation.folder / "old", migrated=True)
    queue = amazon.sqs.create("notifications")
    installation.set_up(queue.url, SHOP, FACTORY)
    amazon.sqs.send(queue, cancel_request(sku="a\x00b"))
    place(amazon)
    installation.ok("sync", "queue", "po-created")
    lines = installation.export("po-lines")
    key = Path(re.search(r"copy of (\S+)", installation.ok("backup", file))[1])

    installation.environment = new
    serve.wait_for("/welcome/")
    (installation.data / key.name).write_bytes(key.read_bytes())
    installation.shift_clock(-PROCESSING_TIME)  # so that the pause's minimum length has passed
    assert "Sending is paused" in installation.ok("restore", file)
    installation.shift_clock(timedelta())
    assert installation.export("po-lines") == lines

    def shows(*samples):
        bearer = {"Authorization": "Bearer token"}
        page = requests.get(f"http://127.0.0.1:{port}/metrics", headers=bearer).text
        return all(f"sellerhub_open_alerts{sample}" in page for sample in samples)

    amazon.sqs.send(queue, cancel_request("111-0000002-0000002"))
    until(lambda: shows('{kind="sending_paused"} 0', '{kind="cancel_request"} 2'), seconds=120)
    assert "Backed up" in installation.ok("backup", file)
    assert serve.stop() == 0
    assert "Traceback" not in serve.output


@pytest.mark.postgresql
def test_hosts_that_start_together_migrate_in_turn(empty_installation):
    hosts = [empty_installation.start("migrate") for _ in range(2)]
    assert [host.process.wait(120) for host in hosts] == [0, 0]
    assert sorted("No migrations to apply" in host.output for host in hosts) == [False, True]
