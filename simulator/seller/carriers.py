"""The carrier codes that confirmShipment takes."""

from pathlib import Path

from simulator.wire import invalid

_CODES = frozenset(Path(__file__).with_name("carrier_codes.txt").read_text("utf-8").splitlines())
_IN_LOWER_CASE = {code.lower() for code in _CODES}


def require_listed(code: str, name: str) -> None:
    """A code must match exactly, and "Other" is only for a carrier that has no code.

    Amazon's reply to either mistake is not published, so the simulator gives the strictest.
    """
    if code not in _CODES:
        raise invalid(f"The carrier code {code} is not valid.")
    if code == "Other" and name.lower() in _IN_LOWER_CASE:
        raise invalid(f"{name} has a carrier code, which must be used instead of Other.")
