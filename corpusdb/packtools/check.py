"""Checking a language pack: read it as the tokeniser and every method would, and stop at the first mistake."""

from corpusdb import methods
from corpusdb.errors import InputError, UsageError
from corpusdb.languages import lemma_rules, spellings
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import SETTINGS, Pack, built_in_codes, resolve
from corpusdb.methods.common.features.learning.tables import tables_of
from corpusdb.packtools.draft_files import UNSET
from corpusdb.tagsets.upos import UPOS

_COMMON_SECTIONS = ["pack", "tokeniser", "lemmas", "spelling"]  # a method may have one more, under its own name
_TABLE_NAMES = (
    "bans capitals closed context contractions dictionary feature_rules features functional inflections irregular "
    "lemma_features lemma_rules lemmas open paradigms rewrites spellings states suffixes unknown"
).split()


def check(lang: str) -> str:
    """Check the pack with this code or in this folder, and return a line about what it holds.

    A mistake raises an error that names its file and line.
    """
    pack = Pack(resolve(lang))
    if not pack.has(SETTINGS):
        raise UsageError(
            f'"{lang}" has no pack. Name a folder with a {SETTINGS}, or one of: {", ".join(built_in_codes())}.'
        )
    readers = [method for method in map(methods.Method, methods.NAMES) if method.has_pack_section]
    _check_section_names(pack, [*_COMMON_SECTIONS, *(method.name for method in readers)])
    _check_file_names(pack)

    # Each part is checked by reading it.
    tokeniser = pack.tokeniser
    for method in readers:
        method.check_pack(pack)
    _read_lemma_files(pack)
    feature_rules = tables_of(pack, list(UPOS))["feature_rules"]
    spellings.letters_of(pack)
    spellings.read_spellings(pack, known_words=[])
    grammar = Grammar.of(pack)

    contents = [f"{len(tokeniser.titles) + len(tokeniser.abbreviations)} abbreviations", *_describe(grammar)]
    if len(feature_rules):
        contents.insert(1, f"{len(feature_rules)} rules for features")
    return f"{lang} reads with no mistake: {', '.join(contents)}"


def _check_section_names(pack: Pack, known: list[str]) -> None:
    for section in sorted(pack.settings):
        if section not in known:
            raise pack.error(section, section, f"no such section. Use {', '.join(known)}.")


def _check_file_names(pack: Pack) -> None:
    for path in sorted(pack.folder.glob("*.tsv")):
        if path.stem not in _TABLE_NAMES:
            raise InputError(path, None, f"no method reads this file. Name it after one of: {', '.join(_TABLE_NAMES)}.")


def _read_lemma_files(pack: Pack) -> None:
    lemma_rules.exceptions_of(pack)
    lemma_rules.rules_of(pack)
    pack.section("lemmas", lemma_rules.Settings)


def _describe(grammar: Grammar | None) -> list[str]:
    if grammar is None:
        return ["no states.tsv, so it serves for tokenising only"]
    suffix_rules = len(grammar.suffixes.patterns)
    contents = [
        f"{len(grammar.states)} states for {len(set(grammar.tag_of_state))} tags",
        f"{len(grammar.closed.words)} closed-class words",
        f"{len(grammar.open.words) + len(grammar.irregular)} other words",
        f"{suffix_rules} suffix, {len(grammar.paradigms)} paradigm and {len(grammar.contexts)} context rules",
    ]
    if unset_words := _count_unset_words(grammar):
        contents.append(f"but {unset_words} closed-class words are still {UNSET}")
    return contents


def _count_unset_words(grammar: Grammar) -> int:
    """How many closed-class words still have the placeholder that a draft gave them."""
    if UNSET not in grammar.states:
        return 0
    state = grammar.states.index(UNSET)
    return sum(1 for weights in grammar.closed.words.values() if weights[state])
