"""Writing papers, one after another, as a single PDF."""

import threading
from collections.abc import Iterable, Sequence
from typing import IO, Any, NamedTuple

from reportlab import rl_config
from reportlab.lib import pagesizes
from reportlab.pdfgen import canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageBreak, PageTemplate
from reportlab.platypus.doctemplate import ActionFlowable

from sellerhub.pdf import text
from sellerhub.pdf.blocks import SMALL

_MARGIN = 40
_LETTER_COUNTRIES = ("US", "CA", "MX")
_SAVING = threading.Lock()

rl_config.useA85 = 0  # it makes files larger, and slower to write


class Canvas(canvas.Canvas):
    def save(self) -> None:
        # All documents share the fonts, and embedding one moves its read position.
        with _SAVING:
            super().save()


class Paper(NamedTuple):
    """A packing slip or the like. It starts a page, and numbers its pages from 1."""

    name: str  # at the foot of each page
    blocks: Sequence[Flowable]


def write(file: IO[bytes], papers: Iterable[Paper], *, title: str, country: str) -> None:
    """Write the papers on the page size that is usual in the country: Letter or A4."""
    width, height = size = pagesizes.LETTER if country in _LETTER_COUNTRIES else pagesizes.A4
    frame = Frame(_MARGIN, _MARGIN, width - 2 * _MARGIN, height - 2 * _MARGIN, 0, 0, 0, 0)
    story: list[Flowable] = []
    for paper in papers:
        story += [ActionFlowable(("paper", paper.name)), *paper.blocks]
        story += [ActionFlowable(("paper_end",)), PageBreak()]
    document = _Document(file, pagesize=size, title=title, author="", creator="SellerHub")
    document.addPageTemplates(PageTemplate(frames=[frame]))
    document.build(story, canvasmaker=Canvas)


class _Document(BaseDocTemplate):
    """Each footer shows a PDF form that is filled in once its paper's pages are counted."""

    canv: Any

    def handle_paper(self, name: str) -> None:
        self._name, self._first_page = name, self.page

    def handle_paper_end(self) -> None:
        self.canv.beginForm(f"pages{self._first_page}", lowery=-SMALL)
        text.draw(self.canv, str(self.page - self._first_page + 1), 0, 0, SMALL)
        self.canv.endForm()

    def afterPage(self) -> None:  # noqa: N802 - ReportLab's name
        name = "".join(text.lines(self._name, self.pagesize[0] * 0.7, SMALL, most=1))
        footer = f"{name} · page {self.page - self._first_page + 1} of "
        self.canv.saveState()
        text.draw(self.canv, footer, _MARGIN, _MARGIN - 16, SMALL)
        self.canv.translate(_MARGIN + text.width(footer, SMALL), _MARGIN - 16)
        self.canv.doForm(f"pages{self._first_page}")
        self.canv.restoreState()
