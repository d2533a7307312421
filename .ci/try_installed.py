"""Runs the installed `sellerhub` command in an empty folder, and opens its pages."""

import importlib.metadata
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import requests

CHECKOUT = Path(__file__).resolve().parents[1]
COMMAND = Path(sys.executable).with_name("sellerhub")


def check_files() -> None:
    """Every file of the packages has been installed, and every template."""
    installed = set(map(str, importlib.metadata.files("sellerhub") or []))
    tracked = subprocess.check_output(["git", "ls-files"], cwd=CHECKOUT, text=True).splitlines()
    packages = {path.parent.name for path in CHECKOUT.glob("*/__init__.py")} - {
        "benchmarks",
        "tests",
    }
    wanted = {path for path in tracked if path.split("/")[0] in packages}
    wanted |= {f"sellerhub/{path}" for path in tracked if path.startswith("templates/")}
    assert wanted <= installed, f"not installed: {sorted(wanted - installed)}"


@contextmanager
def running(command: str, ready: str) -> Iterator[tuple[str, str]]:
    """Runs a command until its output matches `ready`. Yields its address and the first group."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as out:
        log = Path(out.name)
        process = subprocess.Popen(
            [COMMAND, command, f"--port={port}"],
            cwd=folder,
            env={"PATH": os.defpath, "HOME": folder, "SELLERHUB_DATA": "data"},
            stdout=out,
            stderr=out,
        )
        try:
            ends = time.monotonic() + 300
            while not (match := re.search(ready, log.read_text())):
                assert process.poll() is None, f"{command} ended"
                assert time.monotonic() < ends, f"{command} never got ready"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}", match[1]
        finally:
            process.terminate()
            code = process.wait(60)
            print(output := log.read_text(), file=sys.stderr)
        assert (code, "Traceback" in output) == (0, False), f"{command} did not run cleanly"


def visit(session: requests.Session, site: str, path: str) -> str:
    page = session.get(site + path, allow_redirects=False, timeout=60)
    assert page.status_code == 200, (path, page.status_code)
    assets = re.findall(r'"(/static/[^"]+)"', page.text)
    assert assets, f"{path} names no static file"
    for asset in assets:
        assert session.get(site + asset, timeout=60).content, asset
        assert session.head(site + asset, timeout=60).status_code == 200, asset
    return page.text


def main() -> None:
    check_files()
    session = requests.Session()
    session.trust_env = False
    with running("serve", r"(/welcome/\S+)\n") as (site, link):
        visit(session, site, link)
    with running("demo", r"Password: (\S+)\n") as (site, password):
        visit(session, site, "/sign-in/")
        token = session.cookies["csrftoken"]
        form = {"username": "demo", "password": password, "csrfmiddlewaretoken": token}
        session.post(f"{site}/sign-in/", form, timeout=60)
        assert "Do not ship" in visit(session, site, "/")
        for path in ("/cancels/", "/scan/", "/connections/", "/admin/"):
            visit(session, site, path)
    print(f"{COMMAND} runs serve and demo on Python {sys.version.split()[0]}.")


if __name__ == "__main__":
    main()
