"""Making outside text of any length or content safe to store in both databases."""

import hashlib
import re

KEY_LENGTH = 128

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def clean(text: str) -> str:
    """Replace NUL, which PostgreSQL refuses, and lone surrogates, which UTF-8 cannot hold."""
    if text.isascii() and "\x00" not in text:
        return text
    return _UNSTORABLE.sub("\ufffd", text)


def one_line(text: str) -> str:
    """Text without line breaks or control characters, as a label or a form field needs it."""
    return " ".join("".join(one if one.isprintable() else " " for one in text).split())


def digest(data: str | bytes) -> str:
    raw = data.encode(errors="surrogatepass") if isinstance(data, str) else data
    return hashlib.sha256(raw).hexdigest()


def as_key(text: str) -> str:
    """Shorten an identifier to fit an index. A long one ends in a hash, so it stays unique."""
    key = clean(text).strip()
    if len(key) <= KEY_LENGTH:
        return key
    return f"{key[: KEY_LENGTH - 33]}~{digest(key)[:32]}"
