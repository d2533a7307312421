"""Logging configuration: to stderr, as plain lines or as one JSON object per line."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from sellerhub.errors import Problem


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        at = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        entry = {
            "time": at.replace("+00:00", "Z"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        }
        if record.exc_info and record.exc_info[0]:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


_FORMATTERS: dict[str, dict[str, Any]] = {
    "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
    "json": {"()": JsonFormatter},
}


def configuration(log_format: str) -> dict[str, Any]:
    chosen = log_format.strip().lower()
    if chosen not in _FORMATTERS:
        raise Problem(f"SELLERHUB_LOG_FORMAT is {log_format!r}: use plain or json.")
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {chosen: _FORMATTERS[chosen]},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": chosen}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {
            "django": {"handlers": [], "level": "ERROR"},
            "django-q": {"handlers": ["stderr"], "propagate": False},
            "waitress.queue": {"level": "ERROR"},
        },
    }
