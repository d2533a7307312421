"""Labels as a PDF, one a page."""

import functools
from collections.abc import Iterable
from typing import IO

from reportlab.lib.units import inch

from sellerhub.pdf import barcodes, text
from sellerhub.pdf.documents import Canvas
from vendor_shipments.papers.label_parts import DPI, HEIGHT, Barcode, Label, Line, Part, Rule

_ASCENT = 0.85  # from the top of a line to its baseline, at size 1


def write(file: IO[bytes], labels: Iterable[Label], *, title: str) -> None:
    canvas = Canvas(file, pagesize=(4 * inch, 6 * inch))
    canvas.setTitle(title)
    canvas.setViewerPreference("PrintScaling", "None")
    # Most of a label is the same as the one before it.
    operators = functools.lru_cache(1024, typed=True)(functools.partial(_operators, canvas))
    for label in labels:
        canvas.scale(inch / DPI, inch / DPI)
        canvas.addLiteral("\n".join(map(operators, label)))
        canvas.showPage()
    canvas.save()


def _operators(canvas: Canvas, part: Part) -> str:
    match part:
        case Line(x, y, size, line, bold):
            return text.operators(
                canvas, line, x, int(HEIGHT - y - size * _ASCENT), size, bold=bold
            )
        case Rule(x, y, width, height):
            return f"{x} {HEIGHT - y - height} {width} {height} re f"
        case Barcode(x, y, module, height, value, is_gs1):
            value = barcodes.FNC1 + value if is_gs1 else value
            return barcodes.operators(value, x, HEIGHT - y - height, module=module, height=height)
