"""Deciding whether Amazon's record shows an acknowledgement. Makes no queries or calls."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

from sellerhub.outbox.senders import Verdict
from sellerhub.outbox.states import State
from vendor_orders.line_values import LineAnswer, Record


def to_baseline(record: Record) -> dict[str, Any]:
    """A line's record as JSON, to be stored with a submission just before it is sent."""
    return asdict(record) | {"newest_at": record.newest_at and record.newest_at.isoformat()}


def from_baseline(data: Mapping[str, Any]) -> Record:
    newest_at = data.get("newest_at")
    return Record(**{**data, "newest_at": newest_at and datetime.fromisoformat(newest_at)})


def by_record(
    answers: Mapping[str, LineAnswer],
    before: Mapping[str, Record],
    now: Mapping[str, Record],
    *,
    is_processed: bool,
) -> Verdict:
    """Judge the answers by Amazon's record now.

    `before` is the record just before sending: what it already showed proves nothing.
    """
    visible = {key for key, answer in answers.items() if _is_visible(answer, before[key], now[key])}
    findings = {}
    for key, answer in answers.items():
        has_history = now[key].entries or before[key].entries
        is_stale = key in visible and has_history and not now[key].has_entry_since(before[key])
        if is_stale or not now[key].shows(answer):
            findings[key] = f"Amazon's record shows {now[key]}."
    if findings:
        return Verdict(findings=findings)
    if visible:
        return Verdict(State.CONFIRMED)
    if is_processed or any(now[key].has_entry_since(before[key]) for key in answers):
        return Verdict(State.UNVERIFIABLE)
    return Verdict()


def _is_visible(answer: LineAnswer, before: Record, now: Record) -> bool:
    """Whether the record can tell this answer from the one that it replaces."""
    is_newly_rejected = before.rejected is None and bool(now.rejected)
    return is_newly_rejected or not before.shows(answer)


def names(message: str, identifier: str) -> bool:
    """Whether the message contains this identifier as a whole word."""
    return bool(identifier and re.search(rf"(?<![\w-]){re.escape(identifier)}(?![\w-])", message))


def locate(items: Sequence[Mapping[str, Any]], messages: Sequence[str]) -> dict[str, str]:
    """Assign Amazon's error messages to line keys.

    The messages are free text, so a line is found by the number or product that they quote.
    """
    findings: dict[str, str] = {}
    for message in messages:
        numbers = re.findall(r"(?:sequence ?number|line)\W{0,3}0*(\d+)", message, re.IGNORECASE)
        for item in items:
            key = item["itemSequenceNumber"].lstrip("0") or "0"
            products = (item.get(f"{whose}ProductIdentifier", "") for whose in ("amazon", "vendor"))
            if key in numbers if numbers else any(names(message, one) for one in products):
                findings[key] = f"{findings.get(key, '')} {message}".strip()
    return findings
