"""Amazon's code for a carrier, from the name that a person or shipping software gives it.

A code must be spelt exactly. A carrier without one goes as "Other" with its name, and its
parcels may count against the seller's Valid Tracking Rate.
"""

import difflib
import re
import unicodedata
from pathlib import Path

OTHER = "Other"
_LISTED = Path(__file__).with_name("carrier_codes.txt").read_text("utf-8").splitlines()
CODES = tuple(code for code in _LISTED if code != OTHER)

_USUAL_NAMES = {
    "Amazon Shipping": ["Amazon Shipping UK", "Amazon Shipping US"],
    "AMZL": ["Amazon Logistics"],
    "AT Post": ["Austrian Post", "Österreichische Post"],
    "Australia Post": ["AusPost"],
    "Canada Post": ["Postes Canada"],
    "Colissimo": ["La Poste Colissimo"],
    "DB Schenker": ["Schenker"],
    "DHL eCommerce": ["DHL eCommerce Solutions"],
    "Estes": ["Estes Express", "Estes Express Lines"],
    "FedEx": ["Federal Express"],
    "GLS": ["General Logistics Systems"],
    "Hermes UK": ["Evri", "myHermes"],
    "Japan Post": ["日本郵便"],
    "Kuehne+Nagel": ["Kühne + Nagel", "Kuehne and Nagel"],
    "Old Dominion": ["Old Dominion Freight Line", "ODFL"],
    "OSM": ["OSM Worldwide"],
    "Parcelforce": ["Parcelforce Worldwide"],
    "Polish Post": ["Poczta Polska"],
    "R+L": ["R+L Carriers"],
    "SAGAWA": ["佐川急便"],
    "Singapore Post": ["SingPost"],
    "South Eastern Freight Lines": ["SEFL"],
    "Swiss post": ["Schweizerische Post"],
    "TransaragonÃ©s": ["Transaragonés"],  # garbled in Amazon's own list
    "UPS": ["United Parcel Service", "UPS Walleted"],
    "USPS": ["United States Postal Service", "US Postal Service", "US Mail", "Stamps.com"],
    "XPO": ["XPO Logistics"],
    "YAMATO": ["ヤマト運輸"],
}
# Shipping software writes these with the service after them, as in "UPS Ground". Other codes are
# everyday words ("Spring", "Target"), with which some other firm's name may begin.
_WRITTEN_WITH_SERVICE = re.compile(
    r"(australia post|canada post|dhl|dpd|fed ex|fedex|gls|ontrac|parcelforce|purolator|royal mail"
    r"|tnt|ups|usps)\b"
)
_SERVICE = re.compile(
    r"\d|(classic|domestic|economy|expedited|express|first|ground|home|international|media|next"
    r"|overnight|parcel|priority|regular|saver|second|signed|special|standard|surepost|tracked"
    r"|worldwide|xpresspost)\b"
)
_LEGAL_FORMS = {"ag", "gmbh", "inc", "llc", "ltd"}
_NO_NAME = {"", "na", "none", "null", "other", "pending", "tbd", "unknown"}


def _words(name: str) -> list[str]:
    """Return its words in lower case, without accents, trade marks or a legal form."""
    letters = unicodedata.normalize("NFKD", name.replace("™", "")).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return [word for word in re.findall(r"[^\W_]+", plain) if word not in _LEGAL_FORMS]


# Amazon lists some carriers in several spellings. The first wins, unless another is typed.
_BY_SPELLING = {code.casefold(): code for code in reversed(CODES)} | {code: code for code in CODES}
_BY_LETTERS = {"".join(_words(code)): code for code in reversed(CODES)} | {
    "".join(_words(name)): code for code, names in _USUAL_NAMES.items() for name in names
}


def normalize(name: str) -> str:
    """Return Amazon's code for this carrier, or the name itself if Amazon has none."""
    name = " ".join(name.split())
    words = _words(name)
    return (
        _BY_SPELLING.get(name)
        or _BY_SPELLING.get(name.casefold())
        or _BY_LETTERS.get("".join(words))
        or _without_service(words)
        or unicodedata.normalize("NFKC", name)
    )


def _without_service(words: list[str]) -> str:
    """Return the code for a name such as "UPS Ground", which ends in a service, or ""."""
    if _WRITTEN_WITH_SERVICE.match(" ".join(words)):
        for length in range(len(words) - 1, 0, -1):
            code = _BY_LETTERS.get("".join(words[:length]))
            if code and _SERVICE.match(words[length]):
                return code
    return ""


def is_named(name: str) -> bool:
    """Whether this is a carrier's name, and not a placeholder such as "N/A" or "Other"."""
    return "".join(_words(name)) not in _NO_NAME


def fields(name: str) -> dict[str, str]:
    """Return confirmShipment's carrier fields for a normalized name."""
    return {"carrierCode": name} if name in CODES else {"carrierCode": OTHER, "carrierName": name}


def suggestion(name: str) -> str:
    """Return the code that an unlisted, normalized name looks like a misspelling of, or ""."""
    if name in CODES or not is_named(name):
        return ""
    close = difflib.get_close_matches("".join(_words(name)), _BY_LETTERS, n=1, cutoff=0.8)
    return _BY_LETTERS[close[0]] if close else ""


def warning(name: str) -> str:
    """Return a warning if the normalized name is sent as "Other", and otherwise ""."""
    if name in CODES:
        return ""
    text = (
        f"Amazon does not list the carrier “{name}”, so it goes as “{OTHER}”, which can lower your "
        "Valid Tracking Rate."
    )
    return f"{text} Did you mean {code}?" if (code := suggestion(name)) else text
