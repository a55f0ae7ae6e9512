"""Evaluating a `bootstrap` model's lists against what a corpus's gold annotation implies."""

from typing import Any

import polars as pl

from corpusdb.analysis import lexicon
from corpusdb.analysis.evaluation import acquisition
from corpusdb.languages.pack import Pack
from corpusdb.store.files import read_table
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.text.spelling import normalise
from corpusdb.training.gold import strings


def scores(tagged: TaggedCorpus, table: pl.DataFrame) -> dict[str, Any]:
    """`table` holds the outcomes. The gold list is `lexicon derive --closed`, with the pack's auxiliaries."""
    pack = Pack(tagged.corpus.lang)
    own = {name: pl.DataFrame(read_table(tagged.root, file)) for name, file in tagged.model.tables.items()}
    # Brown's tags have marks for titles, headlines and foreign words, and its own name for a proper noun.
    tag = (
        pl.col("gold")
        .str.replace(r"(-tl|-hl|-nc)+$", "")
        .str.replace(r"^(nps?|nrs?|fw-.*|jjt)$", "nn")
        .str.to_uppercase()
    )
    counts = table.group_by(word=pl.col("form").str.to_lowercase(), tag=tag).agg(pl.col("n").sum())
    gold = set(
        lexicon.derive(counts, pack, closed=True, coverage=1, min_share=0.01, min_count=None, open_tags=[])["word"]
    )
    gold |= {
        word
        for row in pack.rows("functional.tsv", "tags words")
        if row.fields[0].startswith("VB")
        for word in row.fields[1].split()
    }
    baselines = own["closed_class_baselines"].group_by("measure", maintain_order=True)
    lists = {"model": own["closed_class"]} | {f"baseline {measure}": rows for (measure,), rows in baselines}
    found: dict[str, Any] = {
        "closed_class_precision": {name: acquisition.precision_at(rows["word"], gold) for name, rows in lists.items()}
    }
    if (lemmas := _lemmas(tagged)) is not None:
        found["endings"] = acquisition.endings(own["morphology"], lemmas)
    return found


def _lemmas(tagged: TaggedCorpus) -> pl.DataFrame | None:
    """Each alphabetic word's commonest lemma. Where the corpus has features, a word without any is not inflected."""
    parts = []
    for shard in tagged.corpus.ordered_shards():
        if "lemma" in shard.input_columns:
            tokens = shard.live_rows().read(tagged.root, ["form", "lemma", "feats"])
            word, lemma = (
                normalise(strings(tokens, name).fill_null("")).str.to_lowercase() for name in ("form", "lemma")
            )
            inflected = strings(tokens, "feats").is_not_null() | ("feats" not in shard.input_columns)
            parts.append(pl.DataFrame({"word": word, "lemma": lemma, "inflected": inflected}).group_by(pl.all()).len())
    if not parts:
        return None
    counts = (
        pl.concat(parts).group_by("word", "lemma", "inflected").sum().filter(pl.col("word").str.contains(r"^\p{L}+$"))
    )
    return counts.sort("len", "lemma", "inflected", descending=True).unique("word", keep="first")
