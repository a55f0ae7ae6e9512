"""Making lexicon files: from the gold tags of corpora, or from a model."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from corpusdb.languages.pack import Pack
from corpusdb.methods.functional.words import NUMBER_PATTERN, OPEN_TAGS
from corpusdb.store.database import Database
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Manifest
from corpusdb.tagsets.maps import TagMap
from corpusdb.text.spelling import normalise
from corpusdb.training.gold import gold_column, gold_tags, strings

OPEN_UPOS = ["ADJ", "ADV", "INTJ", "NOUN", "PROPN", "VERB", "X"]
OPEN_SHARE = 0.004  # in a tag set that is neither Penn nor UD, a tag with this share of all entries is open
CLOSED_MIN_COUNT = 3  # Zhao and Marcus (2009) keep the tags "encountered more than twice"


def gold_counts(
    root: Path, manifest: Manifest, corpora: Sequence[str], gold: str | None, map_name: str | None, lower: bool
) -> pl.DataFrame:
    """One row per `word` and gold `tag` in some corpora, with its count `n`.

    `gold` names the column, `map_name` a tag map for it, and `lower` merges the letter cases of a word.
    """
    tag_map = TagMap.load(map_name) if map_name else None
    preferred_column = "xpos" if map_name else "upos"
    counts = pl.DataFrame(schema={"word": pl.String, "tag": pl.String, "n": pl.Int64})
    for name in corpora:
        corpus = manifest.corpus(name)
        column = gold_column(name, corpus, gold, preferred_column)
        for shard in corpus.ordered_shards():
            tokens = shard.live_rows().read(root, ["form", column, "lemma"])  # a tag map may ask for the lemma
            words = normalise(strings(tokens, "form"))
            if lower:
                words = words.str.to_lowercase()
            pairs = pl.DataFrame({"word": words, "tag": gold_tags(tokens, column, tag_map)})
            part = pairs.drop_nulls().with_columns(n=pl.lit(1, pl.Int64))
            counts = pl.concat([counts, part]).group_by("word", "tag").agg(pl.col("n").sum())
    return counts


def derive(
    counts: pl.DataFrame,
    pack: Pack,
    *,
    closed: bool,
    coverage: float,
    min_share: float,
    min_count: int | None,
    open_tags: Sequence[str],
) -> pl.DataFrame:
    """The `word` and `tag` of a lexicon's entries, the commonest first, from what `gold_counts` gives.

    closed: keep only the closed-class words
    coverage: keep the commonest words that cover this share of the tokens
    min_share, min_count: drop a tag that has less than this share of its word's tokens, or fewer than these
    open_tags: the tags of the open classes; if there are none, they are worked out
    """
    if not min_count:
        min_count = CLOSED_MIN_COUNT if closed else 1
    marked = counts.with_columns(
        is_open=_is_open_class(counts, pack, open_tags), is_number=pl.col("word").str.contains(NUMBER_PATTERN)
    )
    with Database() as db:
        db.put("gold_counts", marked)
        return db.frame("lexicon/derive", closed=closed, coverage=coverage, min_share=min_share, min_count=min_count)


def _is_open_class(counts: pl.DataFrame, pack: Pack, open_tags: Sequence[str]) -> pl.Series:
    """Whether each pair of word and tag belongs to an open class."""
    coarse_tags = TagMap.load("penn27")(counts["tag"])
    is_penn_or_ud = coarse_tags.is_in(["NN", "NOUN"]).any()
    if not open_tags and not is_penn_or_ud:
        open_tags = _tags_with_many_words(counts)
    if open_tags:
        return counts["tag"].is_in(list(open_tags))
    # Adverbs with no adverb ending are a closed class (Zhao and Marcus 2009, footnote 2).
    adverb_ending = pack.settings.get("functional", {}).get("adverb_ending", "")
    is_closed_adverb = coarse_tags.is_in(["RB", "ADV"]) & ~counts["word"].str.ends_with(adverb_ending)
    return coarse_tags.is_in(OPEN_TAGS + OPEN_UPOS) & ~is_closed_adverb


def _tags_with_many_words(counts: pl.DataFrame) -> list[str]:
    words_of_tag = pl.len().over("tag")
    return counts.filter(words_of_tag >= OPEN_SHARE * len(counts))["tag"].unique().to_list()


def of_model(root: Path, manifest: Manifest, model: str) -> pl.DataFrame:
    """A model's lexicon, with the words in the model's order, and each word's likeliest tag first."""
    table = read_table(root, manifest.model(model).tables["lexicon"])
    entries = pl.DataFrame(table).with_row_index()
    first_row_of_word = pl.col("index").min().over("word")
    return entries.sort(first_row_of_word, -pl.col("weight"), "index")
