"""The real settings, with a temporary data folder and every outside address set to loopback."""

import atexit
import gc
import os
import shutil
import tempfile

gc.set_threshold(50_000)  # before the imports, as every command does

_data = tempfile.mkdtemp(prefix="sellerhub-tests-")
atexit.register(shutil.rmtree, _data, ignore_errors=True)
_NOWHERE = "http://127.0.0.1:9"  # until a test starts the simulator
_PREFIXES = ("SELLERHUB_", "AWS_", "LWA_", "KIBO_", "SHIPSTATION_", "DATABASE_URL")

for _name in list(os.environ):
    _is_ours = _name.startswith(_PREFIXES)
    _is_for_tests = _name.startswith(("SELLERHUB_TEST_", "SELLERHUB_AMAZON_MODELS"))
    if (_is_ours and not _is_for_tests) or _name.lower().endswith("_proxy"):
        del os.environ[_name]
os.environ.update(
    SELLERHUB_DATA=_data,
    SELLERHUB_SPAPI_URL=_NOWHERE,
    SELLERHUB_LWA_URL=_NOWHERE,
    SELLERHUB_SHIPSTATION_URL=_NOWHERE,
    DATABASE_URL=os.environ.get("SELLERHUB_TEST_DATABASE_URL", ""),
    AWS_ENDPOINT_URL=_NOWHERE,
    AWS_ACCESS_KEY_ID="test",
    AWS_SECRET_ACCESS_KEY="test",
    AWS_EC2_METADATA_DISABLED="true",
    AWS_CONFIG_FILE=os.devnull,
    AWS_SHARED_CREDENTIALS_FILE=os.devnull,
)

from sellerhub.settings import *  # noqa: E402, F403
from sellerhub.settings import DATABASES  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # It stays a file, so that threads lock as they do in use, but no commit waits for the disk.
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 1000  # the tests repeat more than 128
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # otherwise each test client starts by listing every static file
