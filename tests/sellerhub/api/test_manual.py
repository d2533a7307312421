"""The example in docs/api.md runs as it is printed there."""

import os
import re
import subprocess
import sys
from pathlib import Path

from sellerhub.runtime.demo import free_port
from sellerhub.webhooks import subscriptions
from tests.support import purchase_orders
from tests.support.api import secret_for
from tests.support.commands import run
from vendor_orders.models import Pool

DOCS = Path(__file__).parents[3] / "docs"


def block(page, language):
    return re.search(f"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)[1]


def test_a_script_pushes_stock_hears_of_a_po_and_reads_its_acknowledgement(
    live_server, amazon, vendor, user, tmp_path
):
    (tmp_path / "erp.py").write_text(block("api.md", "python"))
    (tmp_path / "signature.py").write_text(block("webhooks.md", "python"))
    Pool.objects.update_or_create(name="main", defaults={"auto_acknowledge": True})
    port, events = free_port(), ["po.created", "po.acknowledged"]
    secret = subscriptions.add("ERP", f"http://127.0.0.1:{port}/", user=user, events=events)
    environment = os.environ | {
        "HUB_URL": live_server.url,
        "HUB_TOKEN": secret_for("stock", "read"),
        "HUB_WEBHOOK_SECRET": secret,
    }
    command = [sys.executable, tmp_path / "erp.py", str(port)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as script:
        try:
            printed = script.stdout.readline()
            purchase_orders.place(amazon)
            run("sync")
            run("sync")
        finally:
            script.terminate()
        printed += script.stdout.read()
    assert printed == block("api.md", "console")
    assert purchase_orders.states() == ["confirmed"]
