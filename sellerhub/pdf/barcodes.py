"""Code 128 barcodes. ReportLab encodes them, but draws each bar slowly, so they are drawn here."""

from reportlab.graphics.barcode.code128 import Code128

FNC1 = "\xf1"  # in front of a value, it makes the barcode GS1-128
QUIET_MODULES = 10  # the margin that a scanner needs on each side


def modules(value: str) -> int | None:
    """The most modules that a barcode of this text takes. None if Code 128 cannot carry it."""
    return 11 * len(value) + 35 if value and value.isascii() and value.isprintable() else None


def operators(value: str, x: float, y: float, *, module: float, height: float) -> str:
    """The PDF operators that draw the bars, with their lower left corner at x and y."""
    barcode = Code128(value)
    barcode.validate()
    barcode.encode()
    barcode.decompose()
    bars, left = [], 0
    # A capital is a bar and a small letter a gap. A is one module wide, B two, and so on.
    for letter in barcode.decomposed:
        wide = ord(letter.upper()) - ord("A") + 1
        if letter.isupper():
            bars.append(f"{left} 0 {wide} 1 re")
        left += wide
    return f"q {module:.4f} 0 0 {height:.2f} {x:.2f} {y:.2f} cm {' '.join(bars)} f Q"
