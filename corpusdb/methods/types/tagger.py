"""A word has the tag that the sampler gave it; a rare or unseen one, the tag that its features make likeliest."""

import numpy as np
import polars as pl

from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.methods.types import spelling
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

SMOOTHING = 0.1


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        names, lexicon = pl.Series(model.tags), model.tables["lexicon"]
        self.words, self.tags = lexicon["word"], index_in(lexicon["tag"], names)
        members = np.bincount(self.tags, minlength=len(names))
        self.prior, self.features = np.log(members + 1e-9).astype(np.float32), {}
        for (feature,), rows in model.tables["spellings"].group_by("feature", maintain_order=True):
            values = rows["value"].unique(maintain_order=True)
            counts = np.zeros((len(values), len(names)))
            counts[index_in(rows["value"], values), index_in(rows["tag"], names)] = rows["words"].to_numpy()
            weights = np.log((counts + SMOOTHING) / (members + SMOOTHING * len(values)))
            self.features[str(feature)] = values, np.vstack([weights, np.zeros(len(names))]).astype(np.float32)

    def _types(self, text: Sentences) -> Array:
        return spelling.types_of(text, self.words, self.model.tables["folded"].to_series())

    def tag(self, text: Sentences) -> Tagging:
        types = self._types(text)
        tags, unseen = self.tags[types], np.flatnonzero(types < 0)
        if len(unseen):
            forms, numbers = np.unique(text.ids[unseen], return_inverse=True)
            described = spelling.features(text.forms.gather(forms), list(self.features))
            scores = sum(
                (weights[index_in(described[name], values)] for name, (values, weights) in self.features.items()),
                self.prior,
            )
            tags[unseen] = scores.argmax(1)[numbers]
        return Tagging(tags, tags + np.int32(1) + (types < 0) * np.int32(len(self.model.tags)))

    def candidates(self, text: Sentences) -> Candidates:
        types = self._types(text)
        classes = [*([tag] for tag in self.model.tags), self.model.tags]
        return Candidates(np.where(types < 0, len(self.model.tags), self.tags[types]), classes, types >= 0)
