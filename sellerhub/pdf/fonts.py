"""Choosing a font for each character.

FiraGO is embedded, and covers most alphabets. Chinese, Japanese and Korean use the fonts that PDF
readers supply.
"""

import functools
import io
import itertools

import pymupdf_fonts
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

NO_GLYPH = "?"
# Each of the reader's fonts, with an encoding that has the same characters.
_EAST_ASIAN = {"HeiseiKakuGo-W5": "cp932", "STSong-Light": "gbk", "HYGothic-Medium": "cp949"}


@functools.cache
def _embedded(bold: bool) -> TTFont:
    name = "figbo" if bold else "figo"
    font = TTFont(name, io.BytesIO(pymupdf_fonts.myfont(name)))
    pdfmetrics.registerFont(font)
    return font


@functools.cache
def _supplied(name: str) -> str:
    pdfmetrics.registerFont(UnicodeCIDFont(name))
    return name


@functools.lru_cache(maxsize=8192)
def advance(character: str, bold: bool) -> float:
    """A character's width at size 1. No character of the reader's fonts is wider than 1."""
    return float(_embedded(bold).face.charWidths.get(ord(character), 1000)) / 1000


def runs(text: str, bold: bool) -> list[tuple[str, str]]:
    """The text in pieces, each after the name of the font that draws it."""
    own = _embedded(bold)
    if not (others := {one for one in text if ord(one) not in own.face.charWidths}):
        return [(own.fontName, text)]
    covered = {
        name: {one for one in others if one.encode(encoding, "ignore")}
        for name, encoding in _EAST_ASIAN.items()
    }
    fonts: dict[str, str] = {}
    # The font that has most of them comes first, so that a Chinese name is not half Japanese.
    for name in sorted(covered, key=lambda name: -len(covered[name])):
        for one in covered[name]:
            fonts.setdefault(one, _supplied(name))
    drawable = (NO_GLYPH if one in others and one not in fonts else one for one in text)
    pieces = itertools.groupby(drawable, lambda one: fonts.get(one, own.fontName))
    return [(font, "".join(piece)) for font, piece in pieces]
