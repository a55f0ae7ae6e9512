"""Checking a language pack: read it as the tokeniser and every method would."""

from corpusdb import methods
from corpusdb.errors import InputError, UsageError
from corpusdb.languages import lemma_rules
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import SETTINGS, Pack, built_in_codes, resolve
from corpusdb.packtools.draft import UNSET

_TABLES = (
    "bans capitals closed context contractions dictionary functional inflections irregular lemma_rules lemmas open "
    "paradigms rewrites states suffixes unknown"
).split()


def check(lang: str) -> str:
    """A line about what the pack holds."""
    pack = Pack(resolve(lang))
    if not pack.has(SETTINGS):
        raise UsageError(
            f'"{lang}" has no pack. Name a folder with a {SETTINGS}, or one of: {", ".join(built_in_codes())}.'
        )
    readers = [method for method in map(methods.Method, methods.NAMES) if method.has_pack_section]
    sections = ["pack", "tokeniser", "lemmas", *(method.name for method in readers)]
    for section in sorted(pack.settings.keys() - set(sections)):
        raise pack.error(section, section, f"no such section. Use {', '.join(sections)}.")
    for path in sorted(pack.folder.glob("*.tsv")):
        if path.stem not in _TABLES:
            raise InputError(path, None, f"no method reads this file. Name it after one of: {', '.join(_TABLES)}.")
    parts = [f"{len(pack.tokeniser.titles) + len(pack.tokeniser.abbreviations)} abbreviations"]
    for method in readers:
        method.check_pack(pack)
    lemma_rules.exceptions_of(pack), lemma_rules.rules_of(pack), pack.section("lemmas", lemma_rules.Settings)
    if grammar := Grammar.of(pack):
        parts += [
            f"{len(grammar.states)} states for {len(set(grammar.tag_of_state))} tags",
            f"{len(grammar.closed.words)} closed-class words",
            f"{len(grammar.open.words) + len(grammar.irregular)} other words",
            f"{len(grammar.suffixes.patterns)} suffix, {len(grammar.paradigms)} paradigm and "
            f"{len(grammar.contexts)} context rules",
        ]
        if UNSET in grammar.states and (
            unset := sum(bool(w[grammar.states.index(UNSET)]) for w in grammar.closed.words.values())
        ):
            parts.append(f"but {unset} closed-class words are still {UNSET}")
    else:
        parts.append("no states.tsv, so it serves for tokenising only")
    return f"{lang} reads with no mistake: {', '.join(parts)}"
