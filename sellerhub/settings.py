"""Settings, from the environment or a .env in the data folder. docs/reference.md lists them."""

import io
import re
import secrets
import zoneinfo
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import environ

from sellerhub import datafolder, logs
from sellerhub.errors import Problem
from sellerhub.textfiles import open_text

PACKAGE_DIR = Path(__file__).resolve().parent
DATA_DIR = datafolder.locate()

env = environ.Env()
if (DATA_DIR / ".env").is_file():
    with open_text(str(DATA_DIR / ".env")) as _file:
        environ.Env.read_env(io.StringIO(_file.read()))


def _whole_number(name: str, default: int, *, most: int = 999_999) -> int:
    text = env.str(name, "").strip() or str(default)
    if not text.isdecimal() or len(text) > 6 or not 1 <= int(text) <= most:
        raise Problem(f"{name} is {text!r}: set it to a whole number from 1 to {most}.")
    return int(text)


def _strict_bool(name: str) -> bool:
    """Read a true or false setting. django-environ would take a mistyped "true" for false."""
    text = env.str(name, "").strip()
    is_on: bool = env.bool(name, False)
    if not is_on and not re.fullmatch(r"(?i)|0+|f|false|n|no|none|off|disabled", text):
        raise Problem(f"{name} is {text!r}: set it to true or false.")
    return is_on


def _url(name: str, schemes: tuple[str, ...], example: str) -> str:
    """Read a URL setting. The error does not quote the value, because it may hold a password."""
    text: str = env.str(name, "").strip()
    try:
        parts = urlsplit(text)
        if not text or (parts.scheme in schemes and parts.port != 0):
            return text
    except ValueError:
        pass
    raise Problem(f"{name} cannot be read: write it like {example}.")


def _keys(name: str) -> list[str]:
    """Read a list of keys in standard base64, as openssl writes, or URL-safe, as Fernet needs."""
    keys = env.str(name, "").replace(",", " ").replace("+", "-").replace("/", "_").split()
    if not all(re.fullmatch(r"[A-Za-z0-9_-]{43}=", key) for key in keys):
        raise Problem(f"{name} is damaged: each key is 32 bytes in base64, with commas between.")
    return list(keys)


DEBUG = env.bool("SELLERHUB_DEBUG", False)
DEMO = env.bool("SELLERHUB_DEMO", False)
SECRET_KEY = env.str("SELLERHUB_SECRET_KEY", "") or datafolder.read_or_create_key(
    DATA_DIR / "secret.key", lambda: secrets.token_urlsafe(50)
)
ENCRYPTION_KEYS = _keys("SELLERHUB_ENCRYPTION_KEYS")

_HTTP = ("http", "https")
SPAPI_URL: str = _url("SELLERHUB_SPAPI_URL", _HTTP, "http://127.0.0.1:8001")
LWA_URL: str = _url("SELLERHUB_LWA_URL", _HTTP, "http://127.0.0.1:8001/auth/o2/token")
SHIPSTATION_URL: str = _url("SELLERHUB_SHIPSTATION_URL", _HTTP, "http://127.0.0.1:8001/shipstation")
_url("AWS_ENDPOINT_URL", _HTTP, "http://127.0.0.1:8001")  # boto3 reads it
SYNC_ALLOWANCE = timedelta(minutes=_whole_number("SELLERHUB_SYNC_MINUTES", 15))
SCAN_FRESHNESS = timedelta(minutes=_whole_number("SELLERHUB_SCAN_FRESH_MINUTES", 10))
SHORTAGE_DAYS = _whole_number("SELLERHUB_SHORTAGE_DAYS", 14, most=365)
DISPUTE_DAYS = _whole_number("SELLERHUB_DISPUTE_DAYS", 30, most=730)
PO_SWEEP_EVERY = timedelta(seconds=_whole_number("SELLERHUB_PO_SWEEP_SECONDS", 300))

PUBLIC_URL: str = _url("SELLERHUB_URL", _HTTP, "https://hub.example.com").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("SELLERHUB_HOSTS", default=[])]
if PUBLIC_URL:
    _public = urlsplit(PUBLIC_URL)
    if not _public.hostname or _public.path:
        raise Problem(f"SELLERHUB_URL is {PUBLIC_URL!r}: write it like https://hub.example.com.")
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = PUBLIC_URL.startswith("https://")
SECURE_HSTS_SECONDS = 365 * 86400 if SECURE_SSL_REDIRECT else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_SSL_REDIRECT
SESSION_COOKIE_AGE = 3600 * _whole_number("SELLERHUB_SESSION_HOURS", 12)
SILENCED_SYSTEM_CHECKS = [
    "axes.W006",  # locking by username alone is intended
    "security.W021",  # a place on browsers' preload list is the domain owner's decision
]
# Cookies ignore the port, so a demo on the same host would sign people out of the real thing.
SESSION_COOKIE_NAME = "sellerhub_demo_session" if DEMO else "sellerhub_session"

_database_url = _url(
    "DATABASE_URL", ("postgres", "postgresql", "sqlite"), "postgres://user:password@host/name"
)
if _database_url.startswith("postgres") and re.search("@.*/", urlsplit(_database_url).path):
    # A piece of the password would be taken for the host, looked up, and shown in the error.
    raise Problem("DATABASE_URL has a / in its password: write it as %2F, and an @ as %40.")
_database = (
    env.db_url_config(_database_url)
    if _database_url
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / "sellerhub.sqlite3")}
)
if not _database.get("NAME"):
    raise Problem("DATABASE_URL names no database: end it with /NAME.")
_options = (
    {
        "init_command": "PRAGMA journal_mode=WAL;PRAGMA synchronous=FULL",
        "transaction_mode": "IMMEDIATE",
        "timeout": 20,
    }
    if "sqlite" in _database["ENGINE"]
    else {"connect_timeout": 10}
)
DATABASES = {
    "default": {
        "CONN_MAX_AGE": 600,
        "CONN_HEALTH_CHECKS": True,
        **_database,
        "OPTIONS": {**_options, **_database.get("OPTIONS", {})},
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# SellerHub's apps are listed from the top layer down, so that each becomes ready after all the apps
# that register with it.
INSTALLED_APPS = [
    "kibo",
    "shipstation",
    "seller_orders",
    "notifications",
    "vendor_shipments",
    "vendor_invoices",
    "vendor_orders",
    "sellerhub.upkeep",
    "sellerhub.runtime",
    "sellerhub.dashboard",
    "sellerhub.api",
    "sellerhub.webhooks",
    "sellerhub.access",
    "sellerhub.outbox",
    "sellerhub.alerts",
    "sellerhub.jobs",
    "sellerhub.accounts",
    "sellerhub.imports",
    "sellerhub.staff",
    "sellerhub.ui",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "django_q",
    "django_tables2",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "sellerhub.access.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "sellerhub.staff.middleware.SignInRequired",
    "sellerhub.staff.middleware.in_users_time_zone",
    "django.contrib.messages.middleware.MessageMiddleware",
    "sellerhub.access.middleware.Guard",
    "sellerhub.ui.live.UnchangedPolls",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "sellerhub.urls"
TEMPLATES = [
    {
        "BACKEND": "sellerhub.ui.rendering.Backend",
        "NAME": "django",
        # A wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["sellerhub.ui.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "sellerhub.dashboard.frame.page_frame",
            ],
        },
    }
]

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # so that nobody has to run collectstatic
DJANGO_TABLES2_TEMPLATE = "ui/table.html"
FORM_RENDERER = "sellerhub.ui.forms.Renderer"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000  # the acknowledgement form has seven fields a line
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20

AUTH_USER_MODEL = "staff.User"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "today"
LOGOUT_REDIRECT_URL = "sign-in"
_VALIDATORS = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATORS}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_VALIDATORS}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATORS}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATORS}.NumericPasswordValidator"},
    {"NAME": "sellerhub.staff.passwords.MixedCharacters"},
    {"NAME": "sellerhub.staff.passwords.NotUsedBefore"},
]
REQUIRE_TOTP = _strict_bool("SELLERHUB_REQUIRE_TOTP")
AUTHENTICATION_BACKENDS = [
    "sellerhub.access.lockout.Backend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = timedelta(minutes=30)
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_USERNAME_CALLABLE = "sellerhub.access.lockout.username_of"
AXES_LOCKOUT_TEMPLATE = "access/locked.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_SENSITIVE_PARAMETERS = ["username", "code"]
AXES_DISABLE_ACCESS_LOG = True  # the audit log has it
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

USE_I18N = False
USE_TZ = True
TIME_ZONE = env.str("SELLERHUB_TIME_ZONE", "") or "UTC"
try:
    zoneinfo.ZoneInfo(TIME_ZONE)
except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
    raise Problem(f"SELLERHUB_TIME_ZONE is {TIME_ZONE!r}: use a name like Europe/Paris.") from None

Q_CLUSTER = {
    "name": "sellerhub",
    "orm": "default",
    "workers": _whole_number("SELLERHUB_WORKERS", 3),
    "queue_limit": 3,
    # Above a call's deadline (spapi.client) and below a job's lease (jobs.leases).
    "timeout": 150,
    # The retry timer starts when a task is prefetched, so it must outlast the tasks queued ahead.
    "retry": 1200,
    "max_attempts": 1,
    "ack_failures": True,
    "catch_up": False,
    "save_limit": -1,
    "poll": 0.5,
    "guard_cycle": 1,  # a task's timer has to count down to exactly 0
    "broker_class": "sellerhub.jobs.broker.Broker",
    "log_level": "WARNING",
}

LOGGING = logs.configuration(env.str("SELLERHUB_LOG_FORMAT", "") or "plain")
METRICS_TOKEN: str = env.str("SELLERHUB_METRICS_TOKEN", "")
HEARTBEAT_URL: str = _url("SELLERHUB_HEARTBEAT_URL", _HTTP, "https://monitor.example.com/ping")
RETENTION: str = env.str("SELLERHUB_RETENTION", "")
