"""Learning features from gold tokens.

Each word gets the readings that the treebank attests, beside those of its paradigm. A pack's paradigms and rules stay,
and are fitted to what the treebank marks. With no pack, they are induced too.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from corpusdb.languages.features import lemmas, rules
from corpusdb.methods.common.features.agreement import values_in
from corpusdb.methods.common.features.kinds import Kinds
from corpusdb.methods.common.features.learning import induced_paradigms, induced_rules
from corpusdb.methods.common.features.morphology import Morphology
from corpusdb.methods.common.features.paradigms import Words
from corpusdb.methods.common.model import LearnedModel, Tables
from corpusdb.methods.common.training_data import MIN_TREEBANK_TOKENS
from corpusdb.methods.common.word_annotator import Reader, TaggedWords
from corpusdb.tagsets import features
from corpusdb.tagsets.features import FINE_TAG, by_feature, parsed, spelled
from corpusdb.text.sentences import Sentences, index_in

ATTESTED_SCHEMA = pl.Schema({"word": pl.String, "tag": pl.String, "features": pl.String, "n": pl.Float64})
MIN_MARKED_SHARE = 0.02  # of a tag's words, for a treebank to mark a feature on that tag
MIN_CONSTANT_SHARE = 0.9  # of them, for any word of the tag to have a value


def learn(model: LearnedModel, gold: Sentences, tagger: Reader) -> dict[str, pl.DataFrame]:
    """The tables that change. `gold` has the input columns gold, feats and xpos."""
    gold = _with_features(gold, model.tags)
    if not len(gold):
        return {}
    tagged = tagger.as_new_words(gold, index_in(pl.Series(gold.input_columns["gold"]), pl.Series(model.tags)))
    words = Words.new_in(tagged)
    pairs = pl.DataFrame({"word": words.forms, "lemma": words.lower_lemmas})
    tokens = pairs.with_columns(tag=pl.Series(model.tags)[words.tags])[tagged.pairs.ids]
    tokens = tokens.with_columns(features=_gold_features(model, tagged, tagger))
    attested = tokens.group_by("word", "lemma", "tag", "features").len("n").sort("word", "tag", "features", "lemma")

    tables = {}
    if model.tables["feature_paradigms"].is_empty():
        tables = induced_paradigms.induce(attested)
        kinds = Kinds(Morphology(replace(model, tables=model.tables | tables), tagger.dictionary))
        tokens = tokens.with_columns(kind=kinds.of(words)[tagged.pairs.ids])
        tables["feature_rules"] = rules.to_table(induced_rules.induce(tokens, gold.sentence_offsets, kinds))
    elif len(gold) >= MIN_TREEBANK_TOKENS:
        tables = _as_the_treebank_marks(model.tables, attested)
    else:
        attested = _fitting_their_tags(attested, model.tables)
    return tables | {"attested_features": attested.select(ATTESTED_SCHEMA.names()).cast(ATTESTED_SCHEMA)}


def _with_features(gold: Sentences, tags: list[str]) -> Sentences:
    """The sentences that have a tag on every token, and features on some. In the others, nobody has given any."""
    has_features = pl.Series(gold.input_columns["feats"]).is_not_null().to_numpy()
    has_tag = pl.Series(gold.input_columns["gold"]).is_in(tags).fill_null(False).to_numpy()
    starts = gold.sentence_offsets[:-1]
    return gold.select(
        np.flatnonzero(np.logical_or.reduceat(has_features, starts) & np.logical_and.reduceat(has_tag, starts))
    )


def _gold_features(model: LearnedModel, tagged: TaggedWords, tagger: Reader) -> pl.Series:
    """Each token's, in the spelling of a state. What is not well formed counts as none."""
    feats = pl.Series(tagged.text.input_columns["feats"])
    feats = pl.select(pl.when(feats.str.contains(f"^{features.FEATS}$")).then(feats).otherwise(pl.lit(""))).to_series()
    if known := [value for name, value in values_in(model.tables) if name == FINE_TAG]:
        fine_tags = pl.Series(tagged.text.input_columns["xpos"]).str.replace_all(r"[\s|]", "")
        if fine_tags.is_in(known).sum() < features.MIN_FINE_TAG_SHARE * len(fine_tags):
            fine_tags = fine_tags.clear(len(fine_tags))
        fine_tags = fine_tags.fill_null(_packs_fine_tags(model, tagged, tagger))
        feats = (feats + f"|{FINE_TAG}=" + fine_tags).fill_null(feats)
    return feats.replace_strict({text: spelled(parsed(text)) for text in feats.unique()})


def _packs_fine_tags(model: LearnedModel, tagged: TaggedWords, tagger: Reader) -> pl.Series:
    kinds = Kinds(Morphology(model, tagger.dictionary))
    states = kinds.of(Words.new_in(tagged))[tagged.pairs.ids]
    kinds.choose_states(states, tagged.text.sentence_offsets)
    return pl.Series([parsed(state).get(FINE_TAG) for state in kinds.states.values], dtype=pl.String).gather(states)


def _marked_by_pack(tables: Tables) -> pl.DataFrame:
    """A row per `tag` and `feature` that the pack gives it."""
    in_paradigms = by_feature(tables["feature_paradigms"].select("tag", "features").unique())
    return pl.concat(table.select("tag", "feature") for table in (in_paradigms, tables["lemma_features"])).unique()


def _as_the_treebank_marks(tables: Tables, attested: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The pack's tables without the features that the treebank leaves off a tag, and with those it always gives."""
    values = by_feature(attested.with_columns(words=pl.len().over("tag")))
    shares = values.group_by("tag", "feature", "value").agg(share=pl.len() / pl.col("words").first())
    marked = shares.filter(pl.col("share").sum().over("tag", "feature") >= MIN_MARKED_SHARE)
    of_pack = _marked_by_pack(tables)
    unmarked = of_pack.join(marked, on=["tag", "feature"], how="anti")

    left_off = set(unmarked.iter_rows())
    paradigms = tables["feature_paradigms"]
    kept = [
        spelled({name: value for name, value in parsed(text).items() if (tag, name) not in left_off})
        for tag, text in paradigms.select("tag", "features").iter_rows()
    ]
    constants = marked.filter(pl.col("share") >= MIN_CONSTANT_SHARE).join(of_pack, on=["tag", "feature"], how="anti")
    constants = constants.sort("tag", "feature").with_columns(kind=pl.lit(lemmas.LISTED), lemma=pl.lit(""), weight=1.0)
    of_lemmas = tables["lemma_features"].join(unmarked, on=["tag", "feature"], how="anti", maintain_order="left")
    return {
        "feature_paradigms": paradigms.with_columns(features=pl.Series(kept)),
        "lemma_features": pl.concat([of_lemmas, constants.select(lemmas.SCHEMA.names())]),
    }


def _fitting_their_tags(attested: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Of a few corrections, those whose features the pack gives their tag. Someone may have corrected the tag alone."""
    numbered = attested.with_row_index("row")
    strange = by_feature(numbered).join(_marked_by_pack(tables), on=["tag", "feature"], how="anti")
    fine_tags = by_feature(tables["feature_paradigms"]).filter(feature=FINE_TAG)
    of_other_tags = by_feature(numbered).filter(feature=FINE_TAG).join(fine_tags, on=["tag", "value"], how="anti")
    always_has_some = tables["feature_paradigms"].group_by("tag").agg(always=(pl.col("features") != "").all())
    lacking = numbered.filter(features="").join(always_has_some.filter("always"), on="tag")
    dropped = pl.concat(rows["row"] for rows in (strange, of_other_tags, lacking))
    return numbered.filter(~pl.col("row").is_in(dropped.implode()))
