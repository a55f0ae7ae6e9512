"""Which languages the encoder can teach, and in which it is known to be weak. docs/encoder.md has the figures."""

import numpy as np

from corpusdb.errors import UsageError
from corpusdb.languages.codes import UNKNOWN, UNSEGMENTED, english_name
from corpusdb.text.sentences import Sentences

LONG_CHARS = 12
MAX_LONG_SHARE = 0.1  # of a segmented text's tokens

# Those that XLM-R learned from, by its model card. Its Norwegian has Nynorsk in it.
KNOWN = (
    "af am ar as az be bg bn br bs ca cs cy da de el en eo es et eu fa fi fr fy ga gd gl gu ha he hi hr hu hy id is it "
    "ja jv ka kk km kn ko ku ky la lo lt lv mg mk ml mn mr ms my ne nl nn no om or pa pl ps pt ro ru sa sd si sk sl so "
    "sq sr su sv sw ta te th tl tr ug uk ur uz vi xh yi zh"
).split()
# The linear layer learned from languages that have prepositions and put the verb early, and carries over least well to
# those that do neither. These are the percentages of tags that it has been seen to get right.
_WEAK = {"ar": 85, "tr": 83, "hi": 74, "zh": 69, "ko": 62, "ja": 59}
_LIKE_THE_WEAK = (
    "am as az bn eu fa gu ka kk km kn ky lo ml mn mr my ne om or pa ps sa sd si so ta te th ug ur uz"
).split()


def can_teach(lang: str) -> bool:
    """Whether raw text that was detected to be in this language can be tagged with the encoder's help."""
    return lang in KNOWN and lang not in UNSEGMENTED


def check_segmented(lang: str, text: Sentences) -> None:
    """Refuse a text in a language without spaces, if its tokens are whole clauses."""
    if lang in UNSEGMENTED and np.mean(text.forms.str.len_chars().to_numpy()[text.ids] > LONG_CHARS) > MAX_LONG_SHARE:
        raise UsageError(
            f"{english_name(lang)} has no spaces between words, and this text is not segmented. Segment it, and load "
            "it with --format tokenised."
        )


def caution_for(lang: str) -> str | None:
    """What a user should know before trusting the encoder in a language with no pack."""
    remedy = "Check a sample of the tags; corrections (--gold) or a pack will improve them."
    name = english_name(lang)
    if lang in _WEAK:
        return f"the encoder is weak in {name}: expect about {_WEAK[lang]} tags in 100 to be right. {remedy}"
    if lang in _LIKE_THE_WEAK:
        return f"the encoder is untested in {name}, and is weak in languages of its kind. {remedy}"
    if lang == UNKNOWN:
        return f"the language is not known, so neither is how well the encoder reads it. {remedy}"
    if lang not in KNOWN:
        return f"the encoder never learned {name}, so many of its tags will be wrong. {remedy}"
    return None
