"""Putting Arabic and Hebrew in the order and the shapes in which they are drawn, left to right."""

import functools
import re
import unicodedata

_LETTER = "[\u0590-\u065f\u066e-\u06ef]"  # without Arabic digits, which read left to right
_PHRASE = re.compile(rf"{_LETTER}(?:(?:{_LETTER}|[\d\W])*(?:{_LETTER}|\d))?")
_PIECE = re.compile(r"\d+(?:[.,:/-]\d+)*|.")
_MIRRORED = str.maketrans("()[]<>", ")(][><")
_LAM, _ALEFS = "\u0644", "\u0622\u0623\u0625\u0627"
_SHAPED = re.compile(f"{_LAM}[{_ALEFS}]|.")
# By whether a letter joins the one before it and the one after it. One alone keeps its shape.
_FORMS = {
    (False, False): "",
    (False, True): "<initial>",
    (True, True): "<medial>",
    (True, False): "<final>",
}


def as_drawn(line: str) -> str:
    """Reverse each right-to-left phrase of a line, apart from the numbers in it."""
    return _PHRASE.sub(_reversed, line)


def _reversed(phrase: re.Match[str]) -> str:
    return "".join(reversed(_PIECE.findall(_joined(phrase[0])))).translate(_MIRRORED)


def _joined(phrase: str) -> str:
    """Give each Arabic letter the form that connects it to its neighbours."""
    letters = _SHAPED.findall("".join(one for one in phrase if not unicodedata.combining(one)))
    forms, shaped, is_joined = _arabic_forms(), [], False
    for letter, following in zip(letters, [*letters[1:], ""], strict=False):
        joins = (letter, "<initial>") in forms and (following, "<final>") in forms
        shaped.append(forms.get((letter, _FORMS[is_joined, joins]), letter))
        is_joined = joins
    return "".join(shaped)


@functools.cache
def _arabic_forms() -> dict[tuple[str, str], str]:
    found = {}
    for code in range(0xFE80, 0xFEFD):
        form, *letters = unicodedata.decomposition(chr(code)).split()
        is_ligature_alone = form == "<isolated>" and len(letters) > 1
        plain = "".join(chr(int(one, 16)) for one in letters)
        found[plain, "" if is_ligature_alone else form] = chr(code)
    return found
