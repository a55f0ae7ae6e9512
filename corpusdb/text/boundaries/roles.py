"""The roles of a token: what its form, and the white space after it, can do at a sentence boundary. Each is a bit."""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.spelling import normalise
from corpusdb.text.terminal import TERMINAL_CODE

# Marks that may end a sentence.
STOP = 1 << 0  # . ! ? and the like in other scripts
EXCLAMATION = 1 << 1  # ! and ?, which are stops too
ELLIPSIS = 1 << 2  # ...
ABBREVIATION = 1 << 3  # with its full stop, and not a title: etc.
EMOTICON = 1 << 4  # :)

# What may follow such a mark inside its sentence.
CLOSER = 1 << 5  # a quote, a closing bracket, a superscript or an HTML tag
CLOSING_QUOTE = 1 << 6  # a quote that closes even after a space: »
CONTINUER = 1 << 7  # punctuation that cannot start a sentence: , ; )
NOTE_OPENER = 1 << 8  # the [ of [2] or [citation needed]
DASH = 1 << 9

# Words.
UPPER = 1 << 10  # it starts with a capital
LOWER = 1 << 11  # it starts with a small letter
STARTER = 1 << 12  # a function word with a capital, which it seldom has inside a sentence: The
JOINER = 1 << 13  # a function word in lower case, which seldom ends a sentence: the
ALWAYS_CAPITAL = 1 << 14  # a function word that may have a capital anywhere: I, Sie
NUMBER = 1 << 15  # it starts with a digit
LIST_NUMBER = 1 << 16  # one or two digits
BEFORE_NUMBER = 1 << 17  # an abbreviation only before a number: the "no" of "no. 3"
SHORTENED = 1 << 18  # a single letter, or an abbreviation whose full stop is a token of its own

# What may stand at a boundary that has no stop.
BULLET = 1 << 19  # * or 1.
OPENER = 1 << 20  # an opening quote, ¿ or ¡
COLON = 1 << 21
INTRODUCER = 1 << 22  # a colon, in a language where a sentence may start after one
ADDRESS = 1 << 23  # of the web, or of e-mail
FAREWELL = 1 << 24  # Regards
DATE = 1 << 25  # 01/31/2001
TIME = 1 << 26  # 10:30

# The white space after the token.
SPACED = 1 << 27  # there is some
LINE_END = 1 << 28  # it ends a line
FORCED = 1 << 29  # it ends the sentence outright

NAME_OR_ABBREVIATION = 1 << 30  # a word that is either: Jan

# The roles that follow from a pattern in the form. None fits a form of letters alone.
_PATTERNS = {
    STOP: r"^[.…\p{Sentence_Terminal}]+$",
    EXCLAMATION: r"^[!?]+$",
    ELLIPSIS: r"^(?:\.\.+|…+)$",
    ABBREVIATION: r"\p{L}\.$",
    EMOTICON: r"^[:;=]-?[()DP]+$",
    CLOSER: r"""^(?:["'\p{Pe}\p{Pf}“«*]+|[:;]-?[()]+|[\p{No}†‡]+|<.+>)$""",
    CONTINUER: r"^(?:[,;:.!?\p{Pe}]+|…)$",
    NUMBER: r"^[0-9]",
    LIST_NUMBER: r"^[0-9]{1,2}$",
    BULLET: r"^(?:[-*+•◦▪‣●■–]|[0-9]{1,2}\.)$",
    OPENER: r"""^(?:["“„«¿¡]|``)$""",
    ADDRESS: r"^(?i:https?://|www\.)|\w@\w+\.\w",
    DATE: r"^[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}$",
    TIME: r"^[0-9]{1,2}:[0-9]{2}",
}
# The roles that just a few forms have.
_SIGNS = {CLOSING_QUOTE: ["»", "”", "''"], NOTE_OPENER: ["["], DASH: ["-", "--", "–", "—"], COLON: [":"]}

_LINE_BREAK = r"(?:\r\n|[\n\r\x0b\x85\u2028])"
_PARAGRAPH_BREAK = r"[\x0c\u2029]"  # a form feed, or Unicode's paragraph separator


def has(roles: Array, bits: int) -> Array:
    """Whether each token has any of some roles."""
    return (roles & bits) != 0


def has_all(roles: Array, bits: int) -> Array:
    """Whether each token has every one of some roles."""
    return (roles & bits) == bits


def lacks(roles: Array, bits: int) -> Array:
    """Whether each token has none of some roles."""
    return (roles & bits) == 0


def form_roles(forms: pl.Series, rules: TokeniserRules) -> Array:
    """The roles of each form, as int32."""
    forms = normalise(forms)
    roles = _word_roles(forms, rules)
    rows = forms.str.contains(r"\P{L}").arg_true().to_numpy()
    roles[rows] |= _punctuation_roles(forms.gather(rows), rules)
    return roles


def space_roles(spaces: pl.Series, by_line: bool) -> Array:
    """The roles of each run of white space, as int32. A blank line forces an end; with `by_line`, any line end does."""
    spaces = spaces.str.replace_all(TERMINAL_CODE, "")  # a reader sees no gap where only the colour changes
    line_ends = spaces.str.count_matches(_LINE_BREAK) + 2 * spaces.str.count_matches(_PARAGRAPH_BREAK)
    line_ends_to_force = 1 if by_line else 2
    roles = np.zeros(len(spaces), np.int32)
    roles[(spaces != "").to_numpy()] |= SPACED
    roles[(line_ends > 0).to_numpy()] |= LINE_END
    roles[(line_ends >= line_ends_to_force).to_numpy()] |= FORCED
    return roles


def _word_roles(forms: pl.Series, rules: TokeniserRules) -> Array:
    """The roles that follow from a form's letter case, and from the language's lists of words."""
    roles = _listed_roles(forms, rules)
    is_upper = forms.str.contains(r"^[\p{Lu}\p{Lt}]").to_numpy()
    is_lower = forms.str.contains(r"^\p{Ll}").to_numpy()
    roles[is_upper] |= UPPER
    roles[is_lower] |= LOWER
    roles[~is_upper] &= ~(STARTER | NAME_OR_ABBREVIATION)
    roles[~is_lower] &= ~JOINER
    is_single_letter = (forms.str.len_chars() == 1).to_numpy() & (is_upper | is_lower)
    roles[is_single_letter & lacks(roles, ALWAYS_CAPITAL)] |= SHORTENED
    return roles


def _listed_roles(forms: pl.Series, rules: TokeniserRules) -> Array:
    """The roles of the lists that hold each form, in any letter case."""
    words_by_role = {
        STARTER | JOINER: rules.sentence_starters,
        BEFORE_NUMBER: rules.before_numbers,
        SHORTENED: rules.before_stops,
        ALWAYS_CAPITAL: rules.letter_words + rules.capital_words,
        FAREWELL: rules.farewells,
        NAME_OR_ABBREVIATION: rules.names,
    }
    all_listed = [word for words in words_by_role.values() for word in words]
    lower = forms.str.to_lowercase()
    rows = lower.is_in(all_listed).arg_true().to_numpy()
    listed = lower.gather(rows)
    roles = np.zeros(len(forms), np.int32)
    for role, words in words_by_role.items():
        roles[rows[listed.is_in(list(words)).to_numpy()]] |= role
    return roles


def _punctuation_roles(forms: pl.Series, rules: TokeniserRules) -> Array:
    """The roles that follow from a form's marks and digits."""
    fits = {role: forms.str.contains(pattern) for role, pattern in _PATTERNS.items()}
    fits |= {role: forms.is_in(signs) for role, signs in _SIGNS.items()}
    is_title = forms.str.to_lowercase().str.head(-1).is_in(list(rules.titles))
    fits[ABBREVIATION] &= ~is_title
    fits[STOP] &= ~fits[ELLIPSIS]
    if rules.colon_before_sentence:
        fits[INTRODUCER] = fits[COLON]
    roles = np.zeros(len(forms), np.int32)
    for role, has_role in fits.items():
        roles[has_role.to_numpy()] |= role
    return roles
