"""Reading PDFs back with readers that share no code with ReportLab."""

import io

import pypdfium2
import zxingcpp
from django.core.management import call_command

DPI = 203


def labels(*arguments):
    """What the `labels` command writes to standard output."""
    out = io.TextIOWrapper(io.BytesIO())
    call_command("labels", *map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.buffer.getvalue()


def pages(pdf):
    return list(pypdfium2.PdfDocument(pdf))


def words(page):
    return " ".join(page.get_textpage().get_text_bounded().split())


def barcodes(page):
    """Each barcode on a page that is printed at 203 dpi, as its symbology's id and its text."""
    image = page.render(scale=DPI / 72, grayscale=True).to_pil().point(lambda v: 255 * (v > 127))
    found = zxingcpp.read_barcodes(image, formats=zxingcpp.BarcodeFormat.Code128, try_rotate=False)
    return {(one.symbology_identifier, one.text) for one in found}


def ssccs(pdf):
    """The 20 digits of each GS1-128 barcode, page by page."""
    found = (text for page in pages(pdf) for kind, text in barcodes(page) if kind == "]C1")
    return [text.replace("(00)", "00") for text in found]


def text_boxes(page):
    """The left, bottom, right and top of each piece of text."""
    texts = page.get_objects(filter=[pypdfium2.raw.FPDF_PAGEOBJ_TEXT], max_depth=1)
    return [one.get_bounds() for one in texts]
