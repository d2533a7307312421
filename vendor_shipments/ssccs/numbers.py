"""The arithmetic of SSCCs. Makes no queries.

An SSCC has 18 digits: an extension digit, the vendor's GS1 prefix and a serial (16 together), and
a check digit. A prefix's SSCCs are issued in a fixed order, so a *position* names each.
"""

from datetime import UTC, datetime

LENGTH = 18


def capacity(prefix: str) -> int:
    """How many SSCCs the prefix has, over all ten extension digits."""
    return int(10 ** (17 - len(prefix)))


def at(prefix: str, position: int) -> str:
    """The SSCC at this position.

    The extension digit counts down from 9, because other systems that use the same prefix, such
    as an earlier EDI service, nearly always count up from 0.
    """
    width = 16 - len(prefix)
    block, serial = divmod(position, 10**width)
    body = f"{9 - block}{prefix}{serial:0{width}}"
    return f"{body}{_check_digit(body)}"


def is_valid(code: str) -> bool:
    has_form = len(code) == LENGTH and code.isascii() and code.isdecimal()
    return has_form and code[-1] == _check_digit(code[:-1])


def normalised(text: str) -> str:
    """An SSCC as it was typed or scanned, without spaces, hyphens and the (00) in front."""
    code = "".join(text.split()).replace("-", "").removeprefix("]C1").removeprefix("(00)")
    return code.removeprefix("00") if len(code) == LENGTH + 2 else code


def daily_limit(prefix: str) -> int:
    """The most that is issued in a day. Without a limit, no restore could know what to skip."""
    return min(max(capacity(prefix) // 500, 6_000), 200_000)


def to_skip(prefix: str, backed_up_at: datetime, restored_at: datetime, restores: int) -> int:
    """How many positions the time between a backup and its restore could have used.

    That is the daily limit for each day, and once more for each of the other `restores` in that
    time, since each began a day's limit anew. The part for each second keeps two restores of one
    backup apart where neither knows of the other, as on two machines.
    """
    first, last = sorted(moment.astimezone(UTC) for moment in (backed_up_at, restored_at))
    days = (last.date() - first.date()).days + 1 + restores
    seconds = int((last - first).total_seconds())
    return days * daily_limit(prefix) + seconds * capacity(prefix) // 10**8


def _check_digit(body: str) -> str:
    from stdnum import ean

    return str(ean.calc_check_digit(body))
