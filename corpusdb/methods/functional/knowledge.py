"""What the method is told about the language (section 2.1), and reading that from a pack and `--lexicon`."""

from dataclasses import dataclass

import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages import morphology
from corpusdb.languages.pack import Pack
from corpusdb.methods.common import lexicons
from corpusdb.methods.functional.words import CLOSED_CLASS, NUMBER_PATTERN, OPEN_TAGS, TAGS, Endings
from corpusdb.tagsets.maps import TagMap

_NOUN_AND_VERB_TAGS = ["NN", "VB", "VBN", "VBG"]
_NO_LETTERS = r"^[^\p{L}]+$"
_LIKELIEST_TAG = pl.col("tag").first().over("word")  # a lexicon lists each word's likeliest tag first


@dataclass
class Knowledge:
    """All that the method is told about the language."""

    given: pl.DataFrame  # the lexicon to start from: word, tag, origin
    determiners: list[str]
    modals: list[str]
    endings: Endings
    inflections: pl.DataFrame  # how regular forms are spelt: inflection, base_ending, form_ending
    irregular: pl.DataFrame  # base, form, inflection


def knowledge_from_pack(pack: Pack, lexicon_path: str | None = None) -> Knowledge:
    """Read the pack's `[functional]` section and its files. A user's lexicon replaces most of the pack's."""
    if "functional" not in pack.settings:
        raise UsageError(
            f'the method functional needs a language pack with a [functional] section, and "{pack.lang}" has none. '
            "Use --lang en, or another method."
        )
    endings = pack.section("functional", Endings)
    given = _read_pack_lexicon(pack)
    if lexicon_path:
        given = _completed(_read_user_lexicon(lexicon_path), given)
    return Knowledge(
        given=given.with_columns(origin=_origin(endings)),
        determiners=_words_tagged(given, "DT"),
        modals=_words_tagged(given, "MD"),
        endings=endings,
        inflections=morphology.inflection_rules(pack),
        irregular=morphology.irregular_pairs(pack),
    )


def _read_pack_lexicon(pack: Pack) -> pl.DataFrame:
    tags_of_word: dict[str, list[str]] = {}
    for row in pack.rows("functional.tsv", "tags words"):
        tags, words = row.fields
        for tag in tags.split():
            if tag not in TAGS:
                raise row.error(f'"{tag}" is not one of the 27 tags. Use: {" ".join(TAGS)}')
        for word in words.split():
            tags_of_word[word] = tags.split()
    return lexicons.entries_of(tags_of_word)


def _read_user_lexicon(path: str) -> pl.DataFrame:
    """The entries in lower case and in the 27 tags. Numerals are left out, since one stand-in serves them all."""
    penn27 = TagMap.load("penn27")
    entries = lexicons.read_lexicon(path, allowed=[*TAGS, *penn27.exact])
    entries = lexicons.lower_cased(entries.with_columns(tag=penn27(entries["tag"])))
    is_numeral = pl.col("word").str.contains(NUMBER_PATTERN) & _LIKELIEST_TAG.eq("CD")
    return entries.filter(~is_numeral)


def _completed(users: pl.DataFrame, packs: pl.DataFrame) -> pl.DataFrame:
    """A user's entries, and those of the pack that a closed-class lexicon from a treebank cannot have.

    These are the forms of be, have and do, which clustering gets wrong, and our tokeniser's quotes and brackets.
    """
    is_noun_or_verb = pl.col("tag").is_in(_NOUN_AND_VERB_TAGS).all().over("word")
    needed = packs.filter(is_noun_or_verb | pl.col("word").str.contains(_NO_LETTERS))
    return pl.concat([users, needed.join(users, on="word", how="anti", maintain_order="left")])


def _origin(endings: Endings) -> pl.Expr:
    """A word is closed-class if its likeliest tag is, or if it is an adverb without the usual ending (note 2)."""
    is_bare_adverb = _LIKELIEST_TAG.eq("RB") & ~pl.col("word").str.ends_with(endings.adverb_ending)
    is_closed = ~_LIKELIEST_TAG.is_in(OPEN_TAGS) | is_bare_adverb
    return pl.when(is_closed).then(pl.lit(CLOSED_CLASS)).otherwise(pl.lit("given"))


def _words_tagged(entries: pl.DataFrame, tag: str) -> list[str]:
    return entries.filter(_LIKELIEST_TAG.eq(tag))["word"].unique(maintain_order=True).to_list()
