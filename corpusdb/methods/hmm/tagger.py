"""The likeliest path through each sentence."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common import ambiguity
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.native.arrays import Array, offsets_of
from corpusdb.native.compiling import kernel
from corpusdb.text.sentences import Sentences, index_in

UNSEEN = 1e-9  # in tagging, the probability of what training never saw


class Chain(NamedTuple):
    """Log probabilities. A class's states and emissions start at firsts[class]; the last state is the edge."""

    firsts: Array
    states: Array
    emissions: Array
    transitions: Array


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        emissions, states = model.tables["emissions"], len(model.tags) + 1
        sizes = emissions.group_by("class", maintain_order=True).len()
        self.classes = ambiguity.FixedClasses(ambiguity.Annotator.of(model), sizes["class"].to_list())
        self.chain = Chain(
            offsets_of(sizes["len"].to_numpy()),
            index_in(emissions["tag"], pl.Series(model.tags)),
            np.log(emissions["probability"].to_numpy() + UNSEEN),
            np.log(model.tables["transitions"]["probability"].to_numpy() + UNSEEN).reshape(states, states),
        )

    def tag(self, text: Sentences) -> Tagging:
        tags = viterbi(self.classes(text), text.sentence_offsets, self.chain)
        return Tagging(
            tags, text.shifted(tags, -1, len(self.model.tags)) * np.int32(len(self.model.tags) + 1) + tags + 1
        )

    def candidates(self, text: Sentences) -> Candidates:
        return self.classes.annotator.annotate(text).candidates()


@kernel()
def viterbi(observed: Array, sentence_offsets: Array, chain: Chain) -> Array:
    """The likeliest tags."""
    firsts, states, emissions, transitions = chain
    edge, widest = len(transitions) - 1, np.max(np.diff(firsts))
    tags, came_from = np.empty(len(observed), np.int32), np.zeros((np.max(np.diff(sentence_offsets)), widest), np.int32)
    scores = np.zeros((2, widest))
    for sentence in range(len(sentence_offsets) - 1):
        begin, previous, width = sentence_offsets[sentence], 0, 0
        for i in range(sentence_offsets[sentence + 1] - begin):
            first, last = firsts[observed[begin + i]], firsts[observed[begin + i] + 1]
            for cell in range(first, last):
                best = -np.inf if i else transitions[edge, states[cell]]
                for k in range(width):
                    score = scores[1 - i % 2, k] + transitions[states[previous + k], states[cell]]
                    if score > best:
                        best, came_from[i, cell - first] = score, k
                scores[i % 2, cell - first] = best + emissions[cell]
            previous, width = first, last - first
        length, chosen, best = sentence_offsets[sentence + 1] - begin, 0, -np.inf
        for k in range(width):
            score = scores[1 - length % 2, k] + transitions[states[previous + k], edge]
            if score > best:
                best, chosen = score, k
        for i in range(length - 1, -1, -1):
            tags[begin + i], chosen = states[firsts[observed[begin + i]] + chosen], came_from[i, chosen]
    return tags
