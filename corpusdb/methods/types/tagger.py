"""Tagging: a word has the tag that the sampler gave it. A rare or unseen one is tagged by its spelling."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.methods.types import spelling
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

FEATURE_SMOOTHING = 0.1  # added to the count of each feature value
PRIOR_SMOOTHING = 1e-9  # added to each tag's number of words, which may be 0


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        lexicon = model.tables["lexicon"]
        self.words = lexicon["word"]
        self.folded = model.tables["folded"].to_series()
        self.tag_of_word = index_in(lexicon["tag"], pl.Series(model.tags))
        self.guesser = _NaiveBayes(model)

    def tag(self, text: Sentences) -> Tagging:
        types = spelling.types_of(text, self.words, self.folded)
        is_unseen = types < 0
        tags = self.tag_of_word[types]
        unseen = np.flatnonzero(is_unseen)
        if len(unseen):
            form_ids, form_of_token = np.unique(text.ids[unseen], return_inverse=True)
            tags[unseen] = self.guesser.likeliest_tags(text.forms.gather(form_ids))[form_of_token]
        # The rules are numbered from 1: one for each tag's known words, and then one for each tag's unseen words.
        rules = tags + np.int32(1)
        rules[unseen] += len(self.model.tags)
        return Tagging(tags, rules)

    def candidates(self, text: Sentences) -> Candidates:
        """A known word has its one tag, and an unseen one could have any."""
        types = spelling.types_of(text, self.words, self.folded)
        is_known = types >= 0
        single_tags = [[tag] for tag in self.model.tags]
        any_tag = len(single_tags)
        return Candidates(
            ids=np.where(is_known, self.tag_of_word[types], any_tag),
            classes=[*single_tags, self.model.tags],
            known=is_known,
        )


class _Feature(NamedTuple):
    values: pl.Series
    log_likelihoods: Array  # float32 [value, tag]. A last row of zeros serves for a value that training never saw.


class _NaiveBayes:
    """Guesses a word's tag from how the words of each tag are spelt."""

    def __init__(self, model: LearnedModel) -> None:
        self.tags = pl.Series(model.tags)
        sizes = model.tables["lexicon"]["tag"].value_counts(name="words")
        self.words_of_tag = np.zeros(len(self.tags), np.int64)
        self.words_of_tag[index_in(sizes["tag"], self.tags)] = sizes["words"].to_numpy()
        self.log_prior = np.log(self.words_of_tag + PRIOR_SMOOTHING).astype(np.float32)
        by_feature = model.tables["spellings"].group_by("feature", maintain_order=True)
        self.features = {str(name): self._feature(rows) for (name,), rows in by_feature}

    def _feature(self, rows: pl.DataFrame) -> _Feature:
        values = rows["value"].unique(maintain_order=True)
        counts = np.zeros((len(values), len(self.tags)))
        counts[index_in(rows["value"], values), index_in(rows["tag"], self.tags)] = rows["words"].to_numpy()
        likelihoods = (counts + FEATURE_SMOOTHING) / (self.words_of_tag + FEATURE_SMOOTHING * len(values))
        return _Feature(values, np.vstack([np.log(likelihoods), np.zeros(len(self.tags))]).astype(np.float32))

    def likeliest_tags(self, forms: pl.Series) -> Array:
        spellings = spelling.features(forms, list(self.features))
        scores = self.log_prior
        for name, feature in self.features.items():
            scores = scores + feature.log_likelihoods[index_in(spellings[name], feature.values)]
        return scores.argmax(axis=1)
