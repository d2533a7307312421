"""The commands as an administrator meets them: real processes, exit codes and output."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from sellerhub import __version__
from sellerhub.runtime.demo import free_port
from sellerhub.runtime.serving import is_listening
from tests.support.accounts import FACTORY, SHOP
from tests.support.messages import cancel_request
from tests.support.purchase_orders import place
from tests.support.waiting import until


def test_without_a_database_a_command_says_to_migrate_and_creates_none(empty_installation):
    assert "run migrate first" in empty_installation.refusal("export", "orders")
    assert "--offline" in empty_installation.ok("add_account", "--help")
    assert not list(empty_installation.data.glob("*.sqlite3"))


def test_the_version_is_ours_and_not_django_s(installation):
    assert installation.ok("--version").strip() == f"SellerHub {__version__}"


def test_a_bad_setting_is_one_sentence(installation):
    assert "Europe/Paris" in installation.refusal("migrate", SELLERHUB_TIME_ZONE="Mars")
    nobody = f"postgres://user:hunter2@127.0.0.1:{free_port()}/none"
    said = installation.refusal("migrate", DATABASE_URL=nobody)
    assert ("check DATABASE_URL" in said, "hunter2" in said) == (True, False)


@pytest.mark.parametrize(
    "setting",
    [
        "DATABASE_URL=postgres://user:hunter2@127.0.0.1:abc/name",
        "DATABASE_URL=postgres://user:hunter2@127.0.0.1:9/",
        "DATABASE_URL=postgres://user:a@127.0.0.1/hunter2@127.0.0.1:9/name",
        "AWS_ENDPOINT_URL=127.0.0.1:9",
        "SELLERHUB_URL=https://[",
        "SELLERHUB_ENCRYPTION_KEYS=hunter2",
        "SELLERHUB_REQUIRE_TOTP=ture",
        "SELLERHUB_SYNC_MINUTES=99999999999999",
    ],
)
def test_a_bad_value_is_named_even_in_an_env_file_from_windows(setting, empty_installation):
    name = setting.partition("=")[0]
    empty_installation.environment.pop(name, None)
    empty_installation.data.mkdir()
    (empty_installation.data / ".env").write_bytes(f"# Ours\r\n{setting}\r\n".encode("utf-16"))
    said = empty_installation.refusal("migrate")
    assert (name in said, "hunter2" in said) == (True, False)


def test_a_damaged_database_is_one_sentence(empty_installation):
    empty_installation.data.mkdir()
    (empty_installation.data / "sellerhub.sqlite3").write_text(
        "not a database, but long enough " * 99
    )
    assert "is not a database" in empty_installation.refusal("export", "orders", DATABASE_URL="")


def test_cron_alone_does_both_jobs_and_its_failures_are_sentences(installation, amazon):
    for account in (SHOP, FACTORY):
        arguments, variables = installation.command_to_add(*account)
        installation.ok(*arguments, **variables)
    queue = amazon.sqs.create("notifications")
    installation.ok("add_queue", queue.url)
    amazon.sqs.send(queue, cancel_request())
    place(amazon)
    installation.ok("sync")
    assert installation.export("cancel-requests")[0]["open"]
    assert len(installation.export("po-lines")) == 2

    assert "There is no file" in installation.refusal("import_notifications", "missing.jsonl")
    no_keys = {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}
    assert "no AWS credentials" in installation.refusal("poll_queue", "--once", **no_keys)
    amazon.access.client_secrets = ["rotated"]
    assert "refused the client id" in installation.refusal("sync", "po-created", "po-status")


def test_serve_names_a_port_that_is_taken(installation):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = installation.refusal("serve", "--port", taken.getsockname()[1])
    assert "choose another with --port" in said


def groups_of(serve, name=r"\w+"):
    """The process groups that `serve -v2` has reported as started."""
    return [int(pid) for pid in re.findall(rf"{name} is at work as process (\d+)", serve.output)]


def alive(groups):
    table = subprocess.check_output(["ps", "-A", "-o", "pgid=,stat="], text=True).splitlines()
    return [row for row in map(str.split, table) if int(row[0]) in groups and row[1][0] != "Z"]


# manage.py, except that SIGUSR1 moves the clock of `serve` ten seconds on.
WITH_CLOCK_JUMP = """
import signal, time
from sellerhub.cli import main

def jump(*_, before=time.monotonic):
    time.monotonic = lambda: before() + 10

signal.signal(signal.SIGUSR1, jump)
main()
"""
GIVES_THE_WORKER_A_TASK = "from sellerhub.jobs import leases; leases.wake('heartbeat')"


def test_serve_replaces_what_dies_or_sticks_and_sigterm_leaves_nothing(installation):
    port = free_port()
    options = ("--port", port, "--stuck-after", 10, "-v2")
    installation.program = [sys.executable, "-c", WITH_CLOCK_JUMP]
    serve = installation.start("serve", *options, SELLERHUB_LOG_FORMAT="json")
    names = ("web", "queue", "worker")
    until(lambda: all(groups_of(serve, name) for name in names), seconds=120)
    first = [groups_of(serve, name)[0] for name in names]
    os.killpg(first[0], signal.SIGSTOP)
    os.kill(first[1], signal.SIGKILL)
    os.killpg(first[2], signal.SIGSTOP)
    until(lambda: not alive([first[1]]))
    serve.process.send_signal(signal.SIGUSR1)
    serve.wait_for("worker has been stuck")
    installation.ok("shell", "-c", GIVES_THE_WORKER_A_TASK)  # it reports only when it starts one
    until(lambda: all(len(groups_of(serve, name)) > 1 for name in names), seconds=120)
    assert not alive(first)
    assert requests.get(f"http://127.0.0.1:{port}/health").status_code == 200

    assert serve.stop(signal.SIGTERM) == 0
    until(lambda: not alive(groups_of(serve)))
    announced = ("SellerHub is running", "Create the first user")
    log = [line for line in serve.output.splitlines() if not line.startswith(announced)]
    said = " ".join(json.loads(line)["message"] for line in log)
    for words in ("web has been stuck", "queue ended with -9", "worker has been stuck"):
        assert words in said


def test_the_children_of_serve_do_not_outlive_it(empty_installation):
    port = free_port()
    serve = empty_installation.start("serve", "--port", port, "-v2").wait_for("/welcome/")
    until(lambda: len(groups_of(serve)) == 3)
    assert requests.get(f"http://127.0.0.1:{port}/health").json() == {"status": "ok"}
    if not empty_installation.postgresql:
        assert (empty_installation.data / "sellerhub.sqlite3").stat().st_mode & 0o077 == 0
    with socket.create_connection(("127.0.0.1", port)) as greedy:
        greedy.sendall(b"POST /sign-in/ HTTP/1.1\r\nContent-Length: 70000000\r\n\r\n")
        assert b" 413 " in greedy.recv(100)
    serve.stop(signal.SIGKILL)
    until(lambda: not alive(groups_of(serve)))


def test_the_demo_ignores_what_it_inherits_and_ctrl_c_leaves_nothing(empty_installation, amazon):
    port, temporary = free_port(), empty_installation.folder / "temporary"
    temporary.mkdir()
    inherited = {"TMPDIR": str(temporary), "DATABASE_URL": "postgres://127.0.0.1:9/none"}
    demo = empty_installation.start("demo", "--port", port, **inherited).wait_for("Ctrl-C")
    url, session = f"http://127.0.0.1:{port}", requests.Session()
    token = session.get(url).cookies["csrftoken"]
    password = re.search(r"Password: (\S+)", demo.output)[1]
    sign_in = {"username": "demo", "password": password, "csrfmiddlewaretoken": token}
    today = session.post(f"{url}/sign-in/", sign_in).text
    assert ("Do not ship" in today, "Open the workbench" in today) == (True, True)
    assert session.get(f"{url}/health").status_code == 200
    first = session.get(f"{url}/orders/?export=csv").text.count("\n")
    until(lambda: session.get(f"{url}/orders/?export=csv").text.count("\n") > first)

    assert demo.stop() == 0
    assert "Traceback" not in demo.output
    assert not is_listening("127.0.0.1", port)
    assert not list(Path(temporary).glob("sellerhub-demo-*"))
    assert (empty_installation.data.exists(), amazon.access.tokens_issued) == (False, 0)
