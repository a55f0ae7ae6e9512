"""Features from a pack that a test writes, for text that the test has tagged."""

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.pack import Pack
from corpusdb.methods.common.features.kinds import Kinds
from corpusdb.methods.common.features.learning.tables import tables_of
from corpusdb.methods.common.features.morphology import Morphology
from corpusdb.methods.common.features.paradigms import Words
from corpusdb.methods.common.model import LearnedModel
from corpusdb.tagsets.upos import UPOS


def kinds_from(folder, paradigms="", lemmas="", rules="", dictionary=()):
    """`dictionary` has pairs of form and lemma."""
    files = {"pack.toml": "", "features.tsv": paradigms, "lemma_features.tsv": lemmas, "feature_rules.tsv": rules}
    for name, text in files.items():
        (folder / name).write_text(text)
    model = LearnedModel(tables_of(Pack(str(folder)), list(UPOS)), list(UPOS))
    entries = pl.DataFrame(sorted(dictionary), {"form": pl.String, "lemma": pl.String}, orient="row")
    return Kinds(Morphology(model, Dictionary.from_entries(entries)))


def kinds_of(kinds, words):
    """Each word is form/TAG, or form/TAG/lemma."""
    parts = [word.split("/") for word in words]
    lemmas = pl.Series([part[2] if len(part) > 2 else part[0] for part in parts])
    tags = np.array([UPOS.index(part[1]) for part in parts])
    return kinds.of(Words(pl.Series([part[0] for part in parts]), lemmas, lemmas, tags))


def features_of(kinds, *sentences):
    """Those of every token."""
    tokens = kinds_of(kinds, " ".join(sentences).split()).astype(np.int32)
    kinds.choose_states(tokens, np.cumsum([0] + [len(sentence.split()) for sentence in sentences]))
    return [kinds.states.values[state] for state in tokens]
