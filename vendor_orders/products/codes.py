"""Normalising ASINs and barcodes, so that they can be compared."""

import re

from sellerhub.text import as_key

_ASIN = re.compile(r"\b(?:B[0-9A-Z]{9}|[0-9]{9}[0-9X])\b")
_BARCODE = re.compile(r"[0-9]{7,14}")  # a spreadsheet drops leading zeros


def asins_in(text: str) -> list[str]:
    return _ASIN.findall(text.upper()) if text else []


def barcode(text: str) -> str:
    """The barcode padded to 14 digits, so that a UPC equals its EAN. "" if it is no barcode."""
    digits = text.replace(" ", "").replace("-", "").removesuffix(".0")
    return digits.zfill(14) if _BARCODE.fullmatch(digits) and digits.strip("0") else ""


def of_product_id(text: str) -> str:
    return barcode(text) or as_key(text.upper())


def of_line(asin: str, vendor_product_id: str) -> str:
    """The code under which a line is mapped to a product: its ASIN, or else its product id."""
    return as_key(asin.upper()) or of_product_id(vendor_product_id)


def typed(text: str) -> str:
    """Normalise a code that a person typed. A book's ASIN is all digits, but is not a barcode."""
    text = text.strip().upper()
    return text if _ASIN.fullmatch(text) else of_product_id(text)


def spellings(code: str) -> set[str]:
    """The usual ways in which a PO line writes a code: in one letter case, or with fewer zeros."""
    found = {code, code.upper(), code.lower()}
    if padded := barcode(code):
        found |= {padded[start:] for start in range(len(padded) - len(padded.lstrip("0")) + 1)}
    return found
