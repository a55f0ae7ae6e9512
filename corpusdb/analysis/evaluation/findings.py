"""Scoring a `bootstrap` model's closed-class words and endings against what a corpus's gold columns imply."""

from typing import Any

import polars as pl

from corpusdb.analysis import lexicon
from corpusdb.analysis.evaluation import acquisition
from corpusdb.languages.pack import Pack
from corpusdb.store.files import read_table
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.text.spelling import normalise
from corpusdb.training.gold import strings

_BROWN_SUFFIXES = r"(-tl|-hl|-nc)+$"  # its marks for titles, headlines and cited words
_BROWN_NAMES = r"^(nps?|nrs?|fw-.*|jjt)$"  # open tags that Penn lacks, such as those of names and foreign words
_MIN_TAG_SHARE = 0.01  # the default of `lexicon derive`


def scores(tagged: TaggedCorpus, outcomes: pl.DataFrame) -> dict[str, Any]:
    """The precision of the model's closed-class list and its baselines; given gold lemmas, its endings' scores too."""
    gold_words = _gold_closed_class(outcomes, Pack(tagged.corpus.lang))
    word_lists = {"model": _model_table(tagged, "closed_class")}
    for (measure,), rows in _model_table(tagged, "closed_class_baselines").group_by("measure", maintain_order=True):
        word_lists[f"baseline {measure}"] = rows
    precisions = {name: acquisition.precision_at(rows["word"], gold_words) for name, rows in word_lists.items()}

    result: dict[str, Any] = {"closed_class_precision": precisions}
    lemmas = _gold_lemmas(tagged)
    if lemmas is not None:
        seen = lemmas.join(_model_table(tagged, "lexicon"), on="word", how="semi")
        is_english = tagged.corpus.lang == "en"
        result["endings"] = acquisition.endings(_model_table(tagged, "morphology"), seen, is_english)
    return result


def _model_table(tagged: TaggedCorpus, name: str) -> pl.DataFrame:
    return pl.DataFrame(read_table(tagged.root, tagged.model.tables[name]))


def _gold_closed_class(outcomes: pl.DataFrame, pack: Pack) -> set[str]:
    """The words of `lexicon derive --closed`, and the pack's auxiliaries, which have a verb's open tags."""
    tag = pl.col("gold").str.replace(_BROWN_SUFFIXES, "").str.replace(_BROWN_NAMES, "nn").str.to_uppercase()
    counts = outcomes.group_by(word=pl.col("form").str.to_lowercase(), tag=tag).agg(pl.col("n").sum())
    entries = lexicon.derive(
        counts, pack, closed=True, coverage=1, min_share=_MIN_TAG_SHARE, min_count=None, open_tags=[]
    )
    closed_class = set(entries["word"])
    for row in pack.rows("functional.tsv", "tags words"):
        tags, words = row.fields
        if tags.startswith("VB"):
            closed_class.update(words.split())
    return closed_class


def _gold_lemmas(tagged: TaggedCorpus) -> pl.DataFrame | None:
    """Each alphabetic `word` with each `lemma` and `inflected` that it has; None if the corpus has no lemmas."""
    shards = tagged.corpus.shards_with("lemma")
    if not shards:
        return None
    entries = pl.concat(_lemmas_of(tagged, shard) for shard in shards).unique()
    return entries.filter(pl.col("word").str.contains(r"^\p{L}+$"))


def _lemmas_of(tagged: TaggedCorpus, shard: Shard) -> pl.DataFrame:
    """Where the shard has features, a word without any is not inflected. Where it has none, any word may be."""
    tokens = shard.live_rows().read(tagged.root, ["form", "lemma", "feats"])
    lacks_features = "feats" not in shard.input_columns
    per_token = pl.DataFrame(
        {
            "word": _lower_case(strings(tokens, "form")),
            "lemma": _lower_case(strings(tokens, "lemma")),
            "inflected": strings(tokens, "feats").is_not_null() | lacks_features,
        }
    )
    return per_token.unique()


def _lower_case(words: pl.Series) -> pl.Series:
    return normalise(words.fill_null("")).str.to_lowercase()
