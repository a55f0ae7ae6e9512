"""Making a model's tables about features: from the pack, then from any treebank, and last from the corpus."""

from collections.abc import Callable

import polars as pl

from corpusdb.languages.features import lemmas, paradigms, rules
from corpusdb.languages.features.notation import NO_VALUE, WORD_START
from corpusdb.languages.pack import Pack
from corpusdb.methods.common.features.agreement import values_in
from corpusdb.methods.common.features.learning import counted, treebank
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.common.word_annotator import Reader
from corpusdb.tagsets.features import inventory_of
from corpusdb.tagsets.upos import UPOS


def tables_of(pack: Pack, tags: list[str]) -> dict[str, pl.DataFrame]:
    """What the pack says. It speaks of UD's tags, and so says nothing to a model that has others."""
    if not set(tags) <= set(UPOS):
        pack = Pack("und")
    has_tag = pl.col("tag").is_in(tags)
    return {
        "feature_paradigms": paradigms.read_paradigms(pack).filter(has_tag),
        "lemma_features": lemmas.read_lemma_features(pack).filter(has_tag),
        "feature_rules": rules.to_table(rules.read_rules(pack)),
        "attested_features": pl.DataFrame(schema=treebank.ATTESTED_SCHEMA),
    }


def add_tables(model: LearnedModel, data: TrainingData, new_tagger: Callable[[], Reader]) -> bool:
    """Add the four tables, unless nothing is known about features. Returns whether they were added."""
    tables = tables_of(data.pack, model.tags)
    if tables["feature_paradigms"].is_empty() and data.gold_features is None:
        return False
    model.tables |= tables
    model.tables["feature_paradigms"] = _with_contractions(tables["feature_paradigms"], model.tables["contractions"])
    tagger = new_tagger()
    if data.gold_features is not None:
        model.tables |= treebank.learn(model, data.gold_features, tagger)
    from_corpus = counted.count_lemma_features(model, data.db, tagger)
    if model.start:  # which has seen more text
        known = model.start.tables["lemma_features"].filter(kind=lemmas.COUNTED)
        others = from_corpus.join(known, on=["tag", "lemma", "feature"], how="anti", maintain_order="left")
        from_corpus = pl.concat([known, others])
    model.tables["lemma_features"] = pl.concat([model.tables["lemma_features"], from_corpus])
    return True


def _with_contractions(paradigms: pl.DataFrame, contractions: pl.DataFrame) -> pl.DataFrame:
    """A preposition that is fused with an article, as in "della", has the article's features."""
    fused = contractions.select(word=WORD_START + pl.col("word"), form=WORD_START + pl.col("second"))
    articles = paradigms.filter(tag="DET", lemma="").join(fused, on="form", maintain_order="left_right")
    return pl.concat([paradigms, articles.with_columns(tag=pl.lit("ADP"), form="word").drop("word")])


def inventory(model: LearnedModel) -> dict[str, list[str]]:
    """Each feature that the model can give, with its values."""
    return inventory_of(f"{name}={value}" for name, value in values_in(model.tables) if value != NO_VALUE)
