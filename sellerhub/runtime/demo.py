"""The demo's environment: a temporary data folder, and no settings that point off this machine."""

import os
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

HOST = "127.0.0.1"
SIMULATOR_URL = "SELLERHUB_SPAPI_URL"
_INHERITED = ("SELLERHUB_", "AWS_", "BOTO_", "LWA_", "KIBO_", "SHIPSTATION_", "DATABASE_URL")


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])


@contextmanager
def surroundings() -> Iterator[None]:
    """Replace the environment variables with the demo's. Enter it before the settings load."""
    for name in list(os.environ):
        if name.startswith(_INHERITED) or name.lower().endswith("_proxy"):
            del os.environ[name]
    simulator = f"http://{HOST}:{free_port()}"
    with tempfile.TemporaryDirectory(prefix="sellerhub-demo-") as folder:
        os.environ.update(
            {
                "SELLERHUB_DEMO": "1",
                "SELLERHUB_DATA": folder,
                "SELLERHUB_PO_SWEEP_SECONDS": "10",
                SIMULATOR_URL: simulator,
                "SELLERHUB_LWA_URL": f"{simulator}/auth/o2/token",
                "SELLERHUB_SHIPSTATION_URL": f"{simulator}/shipstation",
                "AWS_ENDPOINT_URL": simulator,
                "AWS_ACCESS_KEY_ID": "demo",
                "AWS_SECRET_ACCESS_KEY": "demo",
                "AWS_EC2_METADATA_DISABLED": "true",
                "AWS_CONFIG_FILE": os.devnull,
                "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
                "NO_PROXY": "*",
            }
        )
        yield
