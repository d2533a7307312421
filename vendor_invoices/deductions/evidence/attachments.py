"""Checking uploaded proofs of delivery, and appending them to a PDF as pages."""

import io
import threading
from collections.abc import Iterable
from contextlib import closing
from typing import IO

import pypdfium2  # type: ignore[import-untyped]
from PIL import Image, ImageOps

from sellerhub.errors import Problem

PDF = "pdf"
MOST_PIXELS = 52_000_000  # a phone's largest usual photo
_PICTURES = ["JPEG", "PNG", "WEBP"]
_LONG_SIDE_PIXELS, _LONG_SIDE_INCHES = 2400, 11
_PDFIUM = threading.Lock()  # it is not thread-safe


def checked_type(content: bytes, name: str, *, most_pages: int) -> str:
    """The file's type by its content. Raises a Problem unless it can be appended."""
    if b"%PDF-" in content[:1024]:
        _check_pdf(content, name, most_pages)
        return PDF
    try:
        with Image.open(io.BytesIO(content), formats=_PICTURES) as picture:
            if picture.width * picture.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            file_type = str(picture.format).lower().replace("mpo", "jpeg")
            _as_pdf(picture)
    except Image.DecompressionBombError:
        limit = f"{MOST_PIXELS // 10**6} megapixels"
        raise Problem(f"{name} has more than {limit}, the limit. Save it smaller.") from None
    except (OSError, SyntaxError, ValueError):
        raise Problem(f"{name} is damaged, or is not a PDF, JPEG, PNG or WebP file.") from None
    return file_type


def _check_pdf(content: bytes, name: str, most_pages: int) -> None:
    try:
        with (
            _PDFIUM,
            closing(pypdfium2.PdfDocument(content)) as document,
            closing(pypdfium2.PdfDocument.new()) as trial,
        ):
            if len(document) > most_pages:
                raise Problem(f"{name} has {len(document):,} pages. The limit is {most_pages}.")
            trial.import_pages(document)
    except pypdfium2.PdfiumError:
        raise Problem(f"{name} is damaged or needs a password. Print it to a new PDF.") from None


def _as_pdf(picture: Image.Image) -> bytes:
    """The picture as one page: upright, on white, and no larger than printing needs."""
    if picture.mode == "I;16":  # a scanner's 16-bit grey, which `convert` would turn white
        picture = picture.point(lambda value: value / 256).convert("L")
    picture.thumbnail((_LONG_SIDE_PIXELS, _LONG_SIDE_PIXELS))
    upright = ImageOps.exif_transpose(picture).convert("RGBA")
    page, file = Image.new("RGB", upright.size, "white"), io.BytesIO()
    page.paste(upright, mask=upright)
    page.save(file, "PDF", resolution=max(page.size) / _LONG_SIDE_INCHES, quality=85)
    return file.getvalue()


def append(file: IO[bytes], first: bytes, proofs: Iterable[tuple[str, bytes | memoryview]]) -> None:
    """Write the PDF `first`, and then the pages of each proof, given its type and content."""
    with _PDFIUM, closing(pypdfium2.PdfDocument(first)) as whole:
        for file_type, content in proofs:
            pdf = bytes(content) if file_type == PDF else _as_pdf(Image.open(io.BytesIO(content)))
            with closing(pypdfium2.PdfDocument(pdf)) as pages:
                whole.import_pages(pages)
        whole.save(file)
