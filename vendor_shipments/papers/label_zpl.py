"""Labels as ZPL, the language of Zebra's printers and of many others."""

import re
from collections.abc import Iterable
from typing import IO

from vendor_shipments.papers.label_parts import DPI, HEIGHT, WIDTH, Barcode, Label, Line, Part, Rule

_NOT_PLAIN = re.compile(rb"[^A-Za-z0-9 ().,:/#+-]")
_START_C_WITH_FNC1, _START_B, _GREATER_THAN = ">;>8", ">:", ">0"


def write(file: IO[bytes], labels: Iterable[Label], *, dpi: int = DPI) -> None:
    scale = dpi / DPI
    # ^CI28 selects UTF-8.
    start = f"^XA^CI28^PW{round(WIDTH * scale)}^LL{round(HEIGHT * scale)}^LH0,0"
    for label in labels:
        fields = (_field(part, scale) for part in label)
        file.write("\n".join([start, *fields, "^XZ\n"]).encode("ascii"))


def _field(part: Part, scale: float) -> str:
    origin = f"^FO{round(part.x * scale)},{round(part.y * scale)}"
    match part:
        case Line(size=size, text=text):
            # Font 0 is narrower than the font that the text was fitted in.
            return f"{origin}^A0N,{round(size * scale)},{round(size * scale)}{_data(text)}"
        case Rule(width=width, height=height):
            wide, high = round(width * scale), round(height * scale)
            return f"{origin}^GB{wide},{high},{min(wide, high)}^FS"
        case Barcode(module=module, height=height, value=value, is_gs1=is_gs1):
            bars = f"^BY{round(module * scale)}^BCN,{round(height * scale)},N,N,N"
            if is_gs1:
                return f"{origin}{bars}^FD{_START_C_WITH_FNC1}{value}^FS"
            return f"{origin}{bars}{_data(value.replace('>', _GREATER_THAN), _START_B)}"


def _data(text: str, start: str = "") -> str:
    """A field's data, in which every byte that could be a command is written in hexadecimal."""
    escaped = _NOT_PLAIN.sub(lambda found: b"_%02X" % found[0][0], text.encode())
    return f"^FH_^FD{start}{escaped.decode()}^FS"
