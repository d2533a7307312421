"""Countries as people write them, and postal codes that a spreadsheet took for numbers."""

import functools
import gettext
import re

from sellerhub.sheets import headings

# The languages of the countries in which Amazon has vendors.
_LANGUAGES = ["en", "de", "fr", "es", "it", "nl", "pl", "sv", "pt_BR", "tr", "ja", "zh_CN"]
_EVERYDAY_NAMES = {
    "GB": ["UK", "Great Britain", "England", "Scotland", "Wales", "Northern Ireland"],
    "DE": ["GER"],
    "NL": ["Holland", "The Netherlands"],
    "TR": ["Turkey"],
    "AE": ["UAE"],
    "US": ["America", "USA"],
}
# For each country, the lengths of its all-digit codes, with the most zeros that one starts with.
_POSTAL_DIGITS = {
    **{code: {5: 2, 9: 2} for code in ("US", "PR")},
    **{code: {5: 1} for code in ("DE", "FR", "ES", "MX", "TR", "KR")},
    **{code: {5: 3} for code in ("IT", "FI", "PL")},
    "AU": {4: 1},
    "BR": {8: 1},
    "JP": {7: 2},
    "NO": {4: 3},
    "SG": {6: 1},
}


def code_of(text: str) -> str:
    """The two-letter code of a country, given its code or its name. "" if there is none."""
    key = headings.key(text[:100])
    return next((found[key] for one in _LANGUAGES if key in (found := _codes_by_name(one))), "")


@functools.cache
def _codes_by_name(language: str) -> dict[str, str]:
    import pycountry  # slow to load, and only addresses need it

    translation = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
    found = {}
    for country in pycountry.countries:
        names = [getattr(country, one, "") for one in ("name", "common_name", "official_name")]
        local = map(translation.gettext, filter(None, names))
        everyday = _EVERYDAY_NAMES.get(country.alpha_2, [])
        for name in (country.alpha_2, country.alpha_3, *local, *everyday):
            found[headings.key(name)] = country.alpha_2
    return found


def whole_postal_code(code: str, country: str) -> str:
    """The code with the zeros that a spreadsheet took off its front.

    Raises ValueError if it is too short even for that.
    """
    digits = re.fullmatch(r"([0-9]+)(?:\.0+)?", code)
    if not digits or country not in _POSTAL_DIGITS:
        return digits[1] if digits else code
    lengths = _POSTAL_DIGITS[country]
    if len(digits[1]) < min(length - zeros for length, zeros in lengths.items()):
        raise ValueError(
            f"is too short for {country}, where a postal code has {min(lengths)} digits"
        )
    fitting = (one for one, zeros in lengths.items() if one - zeros <= len(digits[1]) <= one)
    return digits[1].zfill(next(fitting, 0))
