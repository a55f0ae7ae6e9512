"""Making lexicon files: from the gold tags of corpora, or from a model."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from corpusdb.languages.pack import Pack
from corpusdb.languages.tagsets import TagMap
from corpusdb.methods.functional.words import NUMBER_PATTERN, OPEN_TAGS
from corpusdb.store.database import Database
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Manifest
from corpusdb.text.spelling import normalise
from corpusdb.training.gold import gold_column, gold_tags, strings

OPEN_UPOS = ["ADJ", "ADV", "INTJ", "NOUN", "PROPN", "VERB", "X"]
OPEN_SHARE = 0.004  # in a tag set that is neither Penn nor UD, a tag with this share of all entries is open
CLOSED_MIN_COUNT = 3  # Zhao and Marcus keep the tags "encountered more than twice"


def gold_counts(
    root: Path, manifest: Manifest, corpora: Sequence[str], gold: str | None, map_name: str | None, lower: bool
) -> pl.DataFrame:
    """One row per word and gold tag, with its count `n`."""
    tag_map = TagMap.load(map_name) if map_name else None
    counts = pl.DataFrame(schema={"word": pl.String, "tag": pl.String, "n": pl.Int64})
    for name in corpora:
        corpus = manifest.corpus(name)
        column = gold_column(name, corpus, gold, "xpos" if map_name else "upos")
        for shard in corpus.ordered_shards():
            tokens = shard.live_rows().read(root, ["form", column, "lemma"])
            words = normalise(strings(tokens, "form"))
            pairs = pl.DataFrame(
                {"word": words.str.to_lowercase() if lower else words, "tag": gold_tags(tokens, column, tag_map)}
            )
            counts = pl.concat([counts, pairs.drop_nulls().with_columns(n=pl.lit(1, pl.Int64))])
            counts = counts.group_by("word", "tag").agg(pl.col("n").sum())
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
    """Word and tag, the commonest first."""
    coarse = TagMap.load("penn27")(counts["tag"])
    if not open_tags and not coarse.is_in(["NN", "NOUN"]).any():
        open_tags = counts.filter(pl.len().over("tag") >= OPEN_SHARE * len(counts))["tag"].unique().to_list()
    is_open = counts["tag"].is_in(list(open_tags)) if open_tags else coarse.is_in(OPEN_TAGS + OPEN_UPOS)
    if not open_tags:  # adverbs with no adverb ending are a closed class (the paper's footnote 2)
        adverb_ending = pack.settings.get("functional", {}).get("adverb_ending", "")
        is_open &= ~coarse.is_in(["RB", "ADV"]) | counts["word"].str.ends_with(adverb_ending)
    with Database() as db:
        db.put(
            "gold_counts", counts.with_columns(is_open=is_open, is_number=pl.col("word").str.contains(NUMBER_PATTERN))
        )
        min_count = min_count or (CLOSED_MIN_COUNT if closed else 1)
        return db.frame("lexicon/derive", closed=closed, coverage=coverage, min_share=min_share, min_count=min_count)


def of_model(root: Path, manifest: Manifest, model: str) -> pl.DataFrame:
    """The model's lexicon, each word's likeliest tag first."""
    entries = pl.DataFrame(read_table(root, manifest.model(model).tables["lexicon"])).with_row_index()
    return entries.sort(pl.col("index").min().over("word"), -pl.col("weight"), "index")
