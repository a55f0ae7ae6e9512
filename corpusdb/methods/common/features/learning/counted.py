"""Learning a lemma's features from the corpus, as a noun's gender from the articles and adjectives that agree with it.

The pack's rules of agreement link the words of a sample, and a query asks how well each of a lemma's values fits them.
"""

import numpy as np
import polars as pl

from corpusdb.languages.features import lemmas
from corpusdb.languages.features.notation import WORD_START
from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.kinds import Kinds
from corpusdb.methods.common.features.learning import frames
from corpusdb.methods.common.features.morphology import Morphology
from corpusdb.methods.common.features.paradigms import Words
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.word_annotator import Reader
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database

MISMATCH = 0.02  # how well a value fits a word that contradicts it, since tags and links can be wrong
MAX_EVIDENCE = 6  # the links after which more add no certainty, but only precision
FACTOR_STEP = 4  # factors are rounded to its powers, so that many lemmas share them
MAX_STEPS = 6


def count_lemma_features(model: LearnedModel, db: Database, tagger: Reader) -> pl.DataFrame:
    """More rows for the table `lemma_features`: factors against the values that the model's sample contradicts."""
    morphology = Morphology(model, tagger.dictionary)
    agreeing = {name for rule in morphology.contexts.rules.values() for name in rule.agreeing}
    listed = model.tables["lemma_features"].filter(pl.col("feature").is_in(agreeing))
    if listed.is_empty() or model.sample is None:
        return pl.DataFrame(schema=lemmas.SCHEMA)

    tagged = tagger.as_new_words(model.sample)
    words = Words.new_in(tagged)
    kinds = Kinds(morphology)
    kind_of_pair = kinds.of(words)
    links = kernel.Links(heads=np.empty(len(tagged.tags), np.int32), rules=np.empty(len(tagged.tags), np.int32))
    kinds.choose_states(kind_of_pair[tagged.pairs.ids], tagged.text.sentence_offsets, links)

    pairs = pl.DataFrame({"tag": pl.Series(model.tags)[words.tags], "kind": kind_of_pair})
    db.put("pairs", pairs.with_columns(lemma=WORD_START + words.lower_lemmas).with_row_index("pair"))
    db.put("links", _links_table(links, tagged.pairs.ids, morphology))
    db.put("readings", frames.readings_table(kinds))
    db.put("state_values", frames.values_table(kinds))
    db.put("lexical", listed.select("tag", "feature").unique())
    db.serial()
    factors = db.frame(
        "features/lemma_factors", mismatch=MISMATCH, max_evidence=MAX_EVIDENCE, step=FACTOR_STEP, max_steps=MAX_STEPS
    )
    return factors.with_columns(kind=pl.lit(lemmas.COUNTED)).select(lemmas.SCHEMA.names()).cast(lemmas.SCHEMA)


def _links_table(links: kernel.Links, pairs: Array, morphology: Morphology) -> pl.DataFrame:
    """One row per link that holds whatever the readings are: its two pairs, and the values that it compares."""
    tokens = np.flatnonzero(links.heads != kernel.NO_HEAD)
    rules = morphology.rules.links[links.rules[tokens]]
    columns = {
        "dependant": pairs[tokens],
        "head": pairs[tokens - links.heads[tokens]],
        "compared": rules[:, kernel.COMPARED],
    }
    return pl.DataFrame(columns).filter(rules[:, kernel.EXEMPT] == 0)
