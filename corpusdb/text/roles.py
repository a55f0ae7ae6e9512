"""What a form, and the white space after it, can do at a sentence boundary. Each role is a bit."""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.spelling import normalise
from corpusdb.text.words import TokeniserRules

# Marks that may end a sentence, and what may follow one inside it.
STOP, EXCLAMATION, ELLIPSIS, ABBREVIATION, EMOTICON = (1 << n for n in range(5))
CLOSER, LAST_QUOTE, CONTINUER, NOTE, DASH = (1 << n for n in range(5, 10))
# Words. A function word is a STARTER with a capital and a JOINER without; a PRONOUN may have a capital anywhere.
UPPER, LOWER, STARTER, JOINER, PRONOUN = (1 << n for n in range(10, 15))
NUMBER, LIST_NUMBER, BEFORE_NUMBER, SHORTENED = (1 << n for n in range(15, 19))
# What may stand at a boundary that has no stop.
BULLET, OPENER, COLON, INTRODUCER, ADDRESS, FAREWELL, DATE, TIME = (1 << n for n in range(19, 27))
# White space.
SPACED, LINE_END, FORCED = (1 << n for n in range(27, 30))
_LINE_END = r"(?:\r\n|[\n\r\x0b\x85\u2028])"


def form_roles(forms: pl.Series, rules: TokeniserRules) -> Array:
    forms = normalise(forms)
    lower = forms.str.to_lowercase()
    roles = np.zeros(len(forms), np.int32)
    roles[forms.str.contains(r"^[\p{Lu}\p{Lt}]").to_numpy()] |= UPPER
    roles[forms.str.contains(r"^\p{Ll}").to_numpy()] |= LOWER
    lists = {
        STARTER | JOINER: rules.sentence_starters,
        BEFORE_NUMBER: rules.before_numbers,
        SHORTENED: rules.before_stops,
        PRONOUN: rules.letter_words + rules.capital_words,
        FAREWELL: rules.farewells,
    }
    listed = lower.is_in([word for words in lists.values() for word in words]).arg_true().to_numpy()
    for role, words in lists.items():
        roles[listed[lower.gather(listed).is_in(list(words)).to_numpy()]] |= role
    roles &= ~(STARTER * (roles & UPPER == 0) | JOINER * (roles & LOWER == 0))
    roles[(forms.str.len_chars() == 1).to_numpy() & (roles & (UPPER | LOWER) > 0) & (roles & PRONOUN == 0)] |= SHORTENED
    others = forms.str.contains(r"[^A-Za-z]").arg_true().to_numpy()
    forms, lower = forms.gather(others), lower.gather(others)
    ellipsis = forms.str.contains(r"^(?:\.\.+|…+)$")
    tests = {
        STOP: forms.str.contains(r"^[.…\p{Sentence_Terminal}]+$") & ~ellipsis,
        ELLIPSIS: ellipsis,
        ABBREVIATION: forms.str.contains(r"\p{L}\.$") & ~lower.str.head(-1).is_in(list(rules.titles)),
        CLOSER: forms.str.contains(r"""^(?:["'\p{Pe}\p{Pf}“«*]+|[:;]-?[()]+|[\p{No}†‡]+|<.+>)$"""),
        BULLET: forms.str.contains(r"^(?:[-*+•◦▪‣●■–]|[0-9]{1,2}\.)$"),
        NOTE: forms == "[",
        EXCLAMATION: forms.str.contains(r"^[!?]+$"),
        OPENER: forms.str.contains(r"""^(?:["“„«¿¡]|``)$"""),
        ADDRESS: forms.str.contains(r"^(?i:https?://|www\.)|\w@\w+\.\w"),
        COLON: forms == ":",
        INTRODUCER: (forms == ":") & rules.colon_before_sentence,
        LAST_QUOTE: forms.is_in(["»", "”", "''"]),
        DASH: forms.is_in(["-", "--", "–", "—"]),
        DATE: forms.str.contains(r"^[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}$"),
        TIME: forms.str.contains(r"^[0-9]{1,2}:[0-9]{2}"),
        CONTINUER: forms.str.contains(r"^(?:[,;:.!?\p{Pe}]+|…)$"),
        EMOTICON: forms.str.contains(r"^[:;=]-?[()DP]+$"),
        NUMBER: forms.str.contains(r"^[0-9]"),
        LIST_NUMBER: forms.str.contains(r"^[0-9]{1,2}$"),
    }
    for role, test in tests.items():
        roles[others[test.to_numpy()]] |= role
    return roles


def space_roles(spaces: pl.Series, by_line: bool) -> Array:
    """A blank line ends a sentence outright, and so on request does any line end."""
    line_ends = spaces.str.count_matches(_LINE_END) + 2 * spaces.str.count_matches(r"[\x0c\u2029]")
    forced = FORCED * (line_ends >= (1 if by_line else 2)).to_numpy()
    return SPACED * (spaces != "").to_numpy() | forced | LINE_END * (line_ends > 0).to_numpy()
