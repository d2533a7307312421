"""Carriers' names, as Amazon spells them. Any other goes as "Other", with its name."""

import re
import unicodedata

OTHER = "Other"
CODES = (
    "Australia Post",
    "Canada Post",
    "Chronopost",
    "Correos",
    "Deutsche Post",
    "DHL",
    "DHL eCommerce",
    "DPD",
    "FedEx",
    "GLS",
    "Hermes",
    "Japan Post",
    "La Poste",
    "OnTrac",
    "Parcelforce",
    "Poste Italiane",
    "Purolator",
    "Royal Mail",
    "TNT",
    "UPS",
    "USPS",
)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()


_KNOWN = {_key(code): code for code in CODES} | {
    "federalexpress": "FedEx",
    "unitedparcelservice": "UPS",
    "unitedstatespostalservice": "USPS",
    "uspostalservice": "USPS",
}


def spelt(name: str) -> str:
    name = unicodedata.normalize("NFKC", name)
    return _KNOWN.get(_key(name), " ".join(name.split()))


def fields(name: str) -> dict[str, str]:
    return {"carrierCode": name} if name in CODES else {"carrierCode": OTHER, "carrierName": name}
