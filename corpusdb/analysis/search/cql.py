"""Parsing the Corpus Query Language."""

import re
from functools import cache
from typing import Any

import lark

from corpusdb.analysis.search.syntax import ATTRIBUTES, Atom, Edge, Logic, Pattern, Repeat, Series, mistake, nearest

MAX_DEPTH = 30
_GRAMMAR = r"""
start: choice _WITHIN? ";"?
choice: series ("|" series)*
series: repeat+
repeat: item QUANTIFIER?
?item: value -> word | "[" either? "]" -> token | "(" choice ")" | EDGE -> edge
either: both ("|" both)*
both: single ("&" single)*
?single: NAME OPERATOR value -> comparison | "!" single -> negation | "(" either ")"
value: STRING FLAGS?

STRING: /"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/s
FLAGS: /%[a-zA-Z]*/
NAME: /[^\W\d]\w*/
OPERATOR: "!=" | "="
QUANTIFIER: /[?*+]|\{ *([0-9]{1,9}|[0-9]{0,9} *, *[0-9]{0,9}) *\}/
EDGE: "<s>" | "</s>"
_WITHIN: /within\s+(s\b|<s ?\/>)/
%ignore /\s+/
"""
# The rest of CQL, which is refused by name. Each is tried where parsing stops.
_REFUSED = {
    r"\w+ *:(?!:)": "a label",
    r"@": "the target marker @",
    r"(::|& *[\w.]+\.\w)": "a global constraint",
    r"</?\w[^>]*>?": "a structure other than <s>",
    r"within\b": 'any "within" but "within s"',
    r"(meet|union|containing|cut|expand|MU|TAB|contains|matches|distance)\b": '"{}"',
    r"/\w+\[": "a macro",
    r"\$\w": "a word list",
}
_DUE = {
    "STRING": 'a value in quotes, like "dog"',
    "NAME": "an attribute",
    "OPERATOR": "= or !=",
    "RSQB": "]",
    "RPAR": ")",
    "LSQB": 'a token, like [tag="NOUN"]',
}


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr")


def parse(query: str) -> Pattern:
    try:
        tree = _parser().parse(query)
    except lark.UnexpectedInput as error:
        is_short = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        at = len(query.rstrip()) if is_short else error.pos_in_stream or 0
        raise mistake(query, at, _cause(query[at:], error)) from None
    level, depth = [tree], 0
    while level := [child for node in level for child in node.children if isinstance(child, lark.Tree)]:
        if (depth := depth + 1) > 3 * MAX_DEPTH:
            raise mistake(query, 0, f"it is nested over {MAX_DEPTH} deep. Simplify it.")
    try:
        return _Builder(query).transform(tree)
    except lark.exceptions.VisitError as error:
        raise error.orig_exc from None


def _cause(rest: str, error: Any) -> str:
    for pattern, name in _REFUSED.items():
        if found := re.match(pattern, rest):
            return f"{name.format(found[0])} is CQL that corpusdb does not have. Leave it out, or use SQL."
    if rest[:1] in ("'", '"') and isinstance(error, lark.UnexpectedCharacters):
        return "this quote is not closed."
    expected = getattr(error, "accepts", None) or getattr(error, "allowed", None) or set()
    due = " or ".join(text for name, text in _DUE.items() if name in expected)
    return f"{f'{rest[0]} cannot stand here' if rest else 'it ends too soon'}. " + (f"Write {due}." if due else "")


@lark.v_args(inline=True)
class _Builder(lark.Transformer):
    def __init__(self, query: str) -> None:
        super().__init__()
        self.query = query

    def start(self, pattern: Pattern) -> Pattern:
        return pattern

    def choice(self, *parts: Pattern) -> Pattern:
        return Series(parts, is_choice=True)

    def series(self, *parts: Pattern) -> Pattern:
        return Series(parts)

    def repeat(self, part: Pattern, sign: Any = None) -> Pattern:
        if sign is None:
            return part
        if sign in ("?", "*", "+"):
            return Repeat(part, int(sign == "+"), 1 if sign == "?" else None)
        first, comma, second = sign[1:-1].replace(" ", "").partition(",")
        least, most = int(first or 0), int(second) if second else None if comma else int(first)
        if most is not None and most < least:
            raise mistake(self.query, sign.start_pos, "the smaller number comes first, as in {1,3}.")
        return Repeat(part, least, most)

    def edge(self, text: str) -> Pattern:
        return Edge(text == "<s>")

    def token(self, test: Pattern | None = None) -> Pattern:
        return test or Logic("&")

    def word(self, value: tuple[str, str, int]) -> Pattern:
        return Atom("word", *value)

    def either(self, *parts: Any) -> Pattern:
        return Logic("|", parts)

    def both(self, *parts: Any) -> Pattern:
        return Logic("&", parts)

    def negation(self, part: Any) -> Pattern:
        return Logic("!", (part,))

    def comparison(self, name: Any, operator: str, value: tuple[str, str, int]) -> Pattern:
        if name not in ATTRIBUTES:
            raise mistake(self.query, name.start_pos, f'no attribute is named "{name}". {nearest(name, ATTRIBUTES)}')
        atom = Atom(ATTRIBUTES[name], *value)
        return atom if operator == "=" else Logic("!", (atom,))

    def value(self, text: Any, flags: Any = None) -> tuple[str, str, int]:
        if flags and not re.fullmatch("%[cd]+", flags):
            raise mistake(self.query, flags.start_pos, "the flags are %c for any case, %d for any diacritics, and %cd.")
        return text[1:-1], flags[1:] if flags else "", text.start_pos + 1
