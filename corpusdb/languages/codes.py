"""The codes and names of languages. A code is ISO 639-1, or ISO 639-3 for a language that has none there."""

from contextlib import suppress
from functools import cache

UNKNOWN = "und"
UNSEGMENTED = ("zh", "ja", "th", "lo", "km", "my", "bo", "dz")  # these put no spaces between words
# CLD2's own codes, and those that the standards have for what CLD2 takes as one language.
_ALIASES = {
    "iw": "he", "jw": "jv", "zh-Hant": "zh", "un": UNKNOWN, "tlh": UNKNOWN, "zzp": UNKNOWN,
    "nb": "no", "fil": "tl", "mul": UNKNOWN, "mis": UNKNOWN, "zxx": UNKNOWN, "unk": UNKNOWN,
}  # fmt: skip
_NAMES = {"nn": "Norwegian Nynorsk"}  # where CLD2's will not do


def from_cld2(code: str) -> str:
    """The standard code for one of CLD2's. It has codes for bare scripts too, such as xx-Goth."""
    return UNKNOWN if code.startswith("xx") else _ALIASES.get(code, code)


def from_label(label: str) -> str | None:
    """The code that a label in the input stands for, such as FR, fr-CA, fra_Latn or French. None if for none."""
    label = label.strip().lower()
    if label in _names():
        return label
    import langcodes  # slow to import

    by_name = {name.lower(): code for code, name in _names().items()}
    by_name |= {"norwegian bokmål": "no", "bokmål": "no", "nynorsk": "nn"}
    if label in by_name:
        return by_name[label]
    with suppress(ValueError):
        language = langcodes.Language.get(label.split(";")[0]).prefer_macrolanguage()
        code = language.language or UNKNOWN
        if langcodes.tag_is_valid(code):
            return _ALIASES.get(code, code)
    return None


def english_name(code: str) -> str:
    """As in "Finnish (fi)"; just the code for a language that the detector does not know."""
    return f"{_names()[code]} ({code})" if code in _names() else code


@cache
def _names() -> dict[str, str]:
    import pycld2

    names = {from_cld2(code): name.replace("_", " ").title() for name, code in pycld2.LANGUAGES if code != "zh-Hant"}
    del names[UNKNOWN]
    return names | _NAMES
