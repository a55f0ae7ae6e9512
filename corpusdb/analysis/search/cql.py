"""Parsing the Corpus Query Language, as in `[lemma="take"] []{0,3} "up|out"`."""

import re
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import lark

from corpusdb.analysis.search.attributes import WORD, attributes_by_cql_name
from corpusdb.analysis.search.syntax import (
    ANY_FEATURE,
    ANY_TOKEN,
    Atom,
    Choice,
    Edge,
    Logic,
    Pattern,
    Repeat,
    Series,
    Test,
    query_error,
    suggestion,
)
from corpusdb.store.columns import FEATURES, FINE_TAG
from corpusdb.tagsets import features

MAX_DEPTH = 30  # of brackets
_TREE_LEVELS_PER_BRACKET = 3  # choice, series and repeat
_GRAMMAR = r"""
start: choice _WITHIN? ";"?
choice: series ("|" series)*
series: repeat+
repeat: item QUANTIFIER?
?item: bare_value -> word | "[" either? "]" -> token | "(" choice ")" | EDGE -> edge
either: both ("|" both)*
both: single ("&" single)*
?single: NAME OPERATOR value -> comparison | "!" single -> negation | "(" either ")"
value: STRING FLAGS?
bare_value: BARE_STRING FLAGS? -> value

// Inside a string, a doubled quote stands for one. But outside brackets "the""cat" is two words, unless one is empty.
STRING: /"(\\.|""|[^"\\])*"|'(\\.|''|[^'\\])*'/s
BARE_STRING: /"(\\.|[^"\\])+"(?=("(\\.|[^"\\])+")*(?!"))|"(\\.|""|[^"\\])*"|'(\\.|''|[^'\\])*'/s
FLAGS: /%[a-zA-Z]*/
NAME: /[^\W\d]\w*/
OPERATOR: "!=" | "=" | /(not\s+)?contains\b/
QUANTIFIER: /[?*+]|\{ *([0-9]{1,9}|[0-9]{0,9} *, *[0-9]{0,9}) *\}/
EDGE: "<s>" | "</s>"
_WITHIN: /within\s+(s\b|<s ?\/>)/
%ignore /\s+/
"""
_QUANTIFIER_RANGES = {"?": (0, 1), "*": (0, None), "+": (1, None)}
# The rest of CQL, which is refused by name. Each pattern is tried where parsing stops.
_REFUSED = {
    r"\w+ *:(?!:)": "a label",
    r"@": "the target marker @",
    r"(::|& *[\w.]+\.\w)": "a global constraint",
    r"</?\w[^>]*>?": "a structure other than <s>",
    r"within\b": 'any "within" but "within s"',
    r"(meet|union|containing|cut|expand|MU|TAB|matches|distance)\b": '"{}"',
    r"/\w+\[": "a macro",
    r"\$\w": "a word list",
}
# What to ask the user for, where the parser expected one of these terminals.
_EXPECTED = {
    "STRING": 'a value in quotes, like "dog"',
    "BARE_STRING": 'a value in quotes, like "dog"',
    "NAME": "an attribute",
    "OPERATOR": "= or !=",
    "RSQB": "]",
    "RPAR": ")",
    "LSQB": 'a token, like [tag="NOUN"]',
}


def parse(query: str) -> Pattern:
    """The tree of a CQL query. A mistake raises an error that points at it."""
    try:
        tree = _parser().parse(query)
    except lark.UnexpectedInput as error:
        ends_early = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        at = len(query.rstrip()) if ends_early else error.pos_in_stream
        at = at or 0
        raise query_error(query, at, _explain(query[at:], error)) from None
    if _depth_of(tree) > _TREE_LEVELS_PER_BRACKET * MAX_DEPTH:  # later stages are recursive
        raise query_error(query, 0, f"it is nested over {MAX_DEPTH} deep. Simplify it.")
    try:
        return _TreeBuilder(query).transform(tree)
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr")


def _depth_of(tree: lark.Tree) -> int:
    """The number of levels below the root, found without recursion."""
    level = [tree]
    depth = 0
    while level := [child for node in level for child in node.children if isinstance(child, lark.Tree)]:
        depth += 1
    return depth


def _explain(rest: str, error: Any) -> str:
    """Say why the parser stopped before the `rest` of a query, and what to do."""
    for pattern, name in _REFUSED.items():
        if match := re.match(pattern, rest):
            return f"{name.format(match.group())} is CQL that corpusdb does not have. Leave it out, or use SQL."
    if rest.startswith(("'", '"')) and isinstance(error, lark.UnexpectedCharacters):
        return f"this quote is not closed. To find the mark itself, write \\{rest[0]}"
    problem = f"{rest[0]} cannot stand here" if rest else "it ends too soon"
    terminals = getattr(error, "accepts", None) or getattr(error, "allowed", None) or set()
    expected = " or ".join(text for terminal, text in _EXPECTED.items() if terminal in terminals)
    advice = f"Write {expected}." if expected else ""
    return f"{problem}. {advice}"


class _Value(NamedTuple):
    """A regular expression in quotes, with its flags."""

    pattern: str
    flags: str
    at: int

    def as_test_of(self, attribute: str) -> Atom:
        return Atom(attribute, self.pattern, flags=self.flags, at=self.at)


@lark.v_args(inline=True)
class _TreeBuilder(lark.Transformer):
    """Turns Lark's tree into that of `syntax.py`. Each method is named after a rule of the grammar."""

    def __init__(self, query: str) -> None:
        super().__init__()
        self.query = query

    def start(self, pattern: Pattern) -> Pattern:
        return pattern

    def choice(self, *parts: Pattern) -> Pattern:
        return Choice(parts)

    def series(self, *parts: Pattern) -> Pattern:
        return Series(parts)

    def repeat(self, part: Pattern, quantifier: Any = None) -> Pattern:
        if quantifier is None:
            return part
        least, most = _range_of(quantifier)
        if most is not None and most < least:
            raise query_error(self.query, quantifier.start_pos, "the smaller number comes first, as in {1,3}.")
        return Repeat(part, least, most)

    def edge(self, text: str) -> Pattern:
        return Edge(is_start=text == "<s>")

    def token(self, test: Test = ANY_TOKEN) -> Test:
        return test

    def word(self, value: _Value) -> Test:
        return value.as_test_of(WORD)

    def either(self, *parts: Test) -> Test:
        return Logic("|", parts)

    def both(self, *parts: Test) -> Test:
        return Logic("&", parts)

    def negation(self, part: Test) -> Test:
        return Logic("!", (part,))

    def comparison(self, name: Any, operator: Any, value: _Value) -> Test:
        """A name with a capital is that of a feature, unless it is an attribute's in the wrong letter case."""
        attributes = attributes_by_cql_name()
        if name in attributes:
            atom = value.as_test_of(attributes[name])
        elif re.fullmatch(features.NAME, name) and name.lower() not in attributes:
            atom = replace(value.as_test_of(FEATURES.name), feature=str(name))
        else:
            reason = f'no attribute is named "{name}". {suggestion(name, [*attributes, *features.MAIN])}'
            raise query_error(self.query, name.start_pos, reason)
        if operator.endswith("contains"):
            if attributes.get(name) != FEATURES.name:
                reason = f'"contains" is for features, as in [features contains "Tense=Past"]. Write {name}="…".'
                raise query_error(self.query, operator.start_pos, reason)
            atom = replace(atom, feature=ANY_FEATURE)
        if _is_pasted(atom):
            atom = replace(atom, pattern=re.escape(atom.pattern))
        return self.negation(atom) if operator.startswith(("!", "not")) else atom

    def value(self, quoted: Any, flags: Any = "") -> _Value:
        if flags and not re.fullmatch("%[cd]+", flags):
            reason = "the flags are %c for any case, %d for any diacritics, and %cd."
            raise query_error(self.query, flags.start_pos, reason)
        return _Value(pattern=_unquoted(quoted), flags=flags.removeprefix("%"), at=quoted.start_pos + 1)


def _unquoted(string: str) -> str:
    """What stands between a string's quotes, with each doubled quote as one."""
    quote = string[0]
    return re.sub(rf"(?s)(\\.)|({quote}){quote}", r"\1\2", string[1:-1])


def _range_of(quantifier: str) -> tuple[int, int | None]:
    """The fewest and the most repetitions that a quantifier such as + or {1,3} allows."""
    if quantifier in _QUANTIFIER_RANGES:
        return _QUANTIFIER_RANGES[quantifier]
    before, comma, after = quantifier.strip("{}").replace(" ", "").partition(",")
    least = int(before or 0)
    if not comma:
        return least, least
    most = int(after) if after else None
    return least, most


def _is_pasted(atom: Atom) -> bool:
    """Whether a pattern is a value as the output shows it, whose signs nobody means as a regular expression's."""
    if atom.attribute == FINE_TAG.name:
        return re.fullmatch(r"[A-Z]+\$", atom.pattern) is not None  # PRP$
    if atom.attribute != FEATURES.name or not re.fullmatch(features.FEATS, atom.pattern):
        return False
    names = [feature.partition("=")[0] for feature in atom.pattern.split("|")]
    is_choice = len(set(names)) < len(names) or (atom.feature == ANY_FEATURE and len(names) > 1)
    return not is_choice
