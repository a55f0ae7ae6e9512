"""What the user gives beside raw text: gold tags and pinned words. They also decide which tags the model has."""

from dataclasses import dataclass, replace

import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages import treebank_tokeniser
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto import contractions
from corpusdb.methods.auto.options import Options
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.respelling import Respeller
from corpusdb.methods.common.training_data import MIN_TREEBANK_TOKENS, TrainingData
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import Sentences

MAX_GOLD_TOKENS = 3_000_000


@dataclass
class Supervision:
    tags: list[str]  # the model's
    has_teachers_tags: bool  # the pack's or the encoder's; else the gold ones, and a teacher only gives features
    gold: Sentences | None
    gold_counts: pl.DataFrame | None  # word, tag, n
    pinned: pl.DataFrame  # word, tag: the entries of --lexicon
    contractions: pl.DataFrame  # word, first, second: those that the model writes out

    @property
    def is_treebank(self) -> bool:
        """Whether the gold tags are taken to show which tags a word can take."""
        if self.gold is None:
            return False
        return len(self.gold) >= MIN_TREEBANK_TOKENS or not self.has_teachers_tags


def read_supervision(data: TrainingData, options: Options, grammar: Grammar | None, respell: Respeller) -> Supervision:
    """Read and check --gold and --lexicon, in today's spelling. There must be gold tags, a grammar or the encoder."""
    gold = None
    gold_counts = None
    tags: list[str] = []
    if options.gold:
        gold = data.gold(options.gold, column=options.gold_column, tag_map=options.map, tokens=MAX_GOLD_TOKENS)
        gold = replace(gold, forms=respell(gold.forms))
        gold_counts = counting.tags_of_words(gold)
        tags = sorted(set(gold_counts["tag"]))

    teachers_tags = _teachers_tags(grammar, options)
    has_teachers_tags = bool(teachers_tags) and set(tags) <= set(teachers_tags)
    if has_teachers_tags:
        tags = teachers_tags
    elif teachers_tags and gold_counts is not None:
        _check_other_tags(data, gold_counts, teachers_tags)

    fused_words = {}
    if grammar is None:
        fused_words = _treebanks_contractions(data)
    elif has_teachers_tags:
        fused_words = grammar.contractions

    pinned = _read_pins(data, options.lexicon, tags)
    return Supervision(
        tags=tags,
        has_teachers_tags=has_teachers_tags,
        gold=gold,
        gold_counts=gold_counts,
        pinned=pinned.with_columns(word=respell(pinned["word"])).unique(maintain_order=True),
        contractions=contractions.table_of(fused_words),
    )


def _teachers_tags(grammar: Grammar | None, options: Options) -> list[str]:
    """The tags that can be learned from raw text; none if there is no teacher."""
    if grammar is None:
        return list(UPOS) if options.encoder else []
    others = sorted(set(grammar.tags) - set(UPOS))
    if others and options.encoder:
        raise UsageError(
            f'the encoder gives the tags of Universal Dependencies, and the pack\'s "{others[0]}" is not one. '
            "Give its states such tags in states.tsv, or leave --encoder out."
        )
    return grammar.tags


def _treebanks_contractions(data: TrainingData) -> dict[str, list[str]]:
    if data.gold_tokens is None:
        return {}
    return dict(sorted(treebank_tokeniser.contractions(data.gold_tokens).items()))


def _check_other_tags(data: TrainingData, gold_counts: pl.DataFrame, tags: list[str]) -> None:
    """Another tag set is learned from the gold tags alone, which one typing mistake must not bring about."""
    tokens = int(gold_counts["n"].sum())
    if tokens >= MIN_TREEBANK_TOKENS:
        return
    others = gold_counts.filter(~pl.col("tag").is_in(tags))
    if int(others["n"].sum()) <= tokens / 2:
        example = others.row(0, named=True)
        raise UsageError(
            f'the gold tag "{example["tag"]}" (on "{example["word"]}") is not among {" ".join(tags)}. '
            "Correct it or, to learn a tag set of your own with no pack, pass --lang und."
        )
    data.warn(f"the gold tags are not the pack's, so only these {tokens:,} labelled tokens teach them")


def _read_pins(data: TrainingData, path: str | None, tags: list[str]) -> pl.DataFrame:
    if not path:
        return lexicons.entries_of({})
    pinned = lexicons.read_lexicon(path, tags)
    phrases = pinned["word"].filter(pinned["word"].str.contains(r"\s")).unique(maintain_order=True)
    if len(phrases):
        data.warn(
            f'{path}: {len(phrases)} of its entries, such as "{phrases[0]}", have several words, and match '
            "only a token with a space in it. Give each word a line, or correct some sentences and pass --gold."
        )
    return pinned
