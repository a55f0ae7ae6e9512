"""Tagging: the likeliest sequence of tags for each sentence (equation 2), found by the Viterbi algorithm."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity.encoding import ClassEncoder, ClassTags
from corpusdb.methods.common.ambiguity.lookup import ClassLookup
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.native.arrays import Array, offsets_of
from corpusdb.native.compiling import kernel
from corpusdb.text.sentences import Sentences, index_in

SMOOTHING = 1e-9  # added to every probability, so that what training never saw is unlikely but possible


class Parameters(NamedTuple):
    """The model as arrays, since a kernel cannot read tables."""

    classes: ClassTags
    log_emissions: Array  # float64: log P(class | tag), for each element of `classes.tags`
    log_transitions: Array  # float64 [previous state, state]; the last state is the sentence's edge


class Tagger(BaseTagger):
    """Built once from the learner's tables. Several threads then call `tag`, so it must change nothing here."""

    def __init__(self, model: LearnedModel) -> None:
        """Turn the model's tables into arrays. Their rows are in the order in which the learner wrote them."""
        super().__init__(model)
        emissions = model.tables["emissions"]
        transitions = model.tables["transitions"]
        classes = emissions.group_by("class", maintain_order=True).len("size")
        state_count = len(model.tags) + 1

        self.lookup = ClassLookup.from_model(model)
        self.encoder = ClassEncoder(self.lookup, classes["class"].to_list())
        self.parameters = Parameters(
            classes=ClassTags(
                offsets=offsets_of(classes["size"].to_numpy()),
                tags=index_in(emissions["tag"], pl.Series(model.tags)),
            ),
            log_emissions=_log_probabilities(emissions),
            log_transitions=_log_probabilities(transitions).reshape(state_count, state_count),
        )

    def tag(self, text: Sentences) -> Tagging:
        observed = self.encoder.encode(text)
        tags = viterbi(observed, text.sentence_offsets, self.parameters)
        return Tagging(tags, rule=self._rules_used(text, tags))

    def candidates(self, text: Sentences) -> Candidates:
        return self.lookup.classify(text).candidates()

    def _rules_used(self, text: Sentences, tags: Array) -> Array:
        """Each token's rule: the transition that led to its tag. Rules count through that matrix by rows, from 1."""
        edge = len(self.model.tags)
        state_count = np.int32(edge + 1)
        previous = text.shifted(tags, -1, edge)
        return previous * state_count + tags + 1


def _log_probabilities(table: pl.DataFrame) -> Array:
    return np.log(table["probability"].to_numpy() + SMOOTHING)


def viterbi(observed: Array, sentence_offsets: Array, parameters: Parameters) -> Array:
    """Find each token's tag on the likeliest path through its sentence.

    `observed` is int32 [token], each token's class, and `sentence_offsets` int64 [sentence + 1]. The result is
    int32 [token]. A token's *choices* are the tags of its class, numbered from 0; on a tie, the first one wins.
    The plain reference is in `test_viterbi_matches_brute_force`.
    """
    tags = np.empty(len(observed), np.int32)
    _follow_best_paths(observed, sentence_offsets, parameters, tags)
    return tags


@kernel(allocates=True)
def _follow_best_paths(observed: Array, sentence_offsets: Array, parameters: Parameters, tags: Array) -> None:
    """Fill `tags`, for `viterbi`."""
    offsets = parameters.classes.offsets
    class_tags = parameters.classes.tags
    log_emissions = parameters.log_emissions
    log_transitions = parameters.log_transitions
    edge = len(log_transitions) - 1
    longest_sentence = np.max(np.diff(sentence_offsets))
    largest_class = np.max(np.diff(offsets))

    # For each position in the sentence and each choice there: the best path's score, and its choice one token before.
    scores = np.empty((longest_sentence, largest_class))
    came_from = np.zeros((longest_sentence, largest_class), np.int32)

    def best_way_into(state: int, position: int, class_id: int) -> tuple[float, int]:
        """The best score with which a path can go on from the token at `position` to `state`, and its choice there."""
        first = offsets[class_id]
        best_score = -np.inf
        best_choice = 0
        for choice in range(offsets[class_id + 1] - first):
            score = scores[position, choice] + log_transitions[class_tags[first + choice], state]
            if score > best_score:
                best_score = score
                best_choice = choice
        return best_score, best_choice

    for sentence in range(len(sentence_offsets) - 1):
        begin = sentence_offsets[sentence]
        length = sentence_offsets[sentence + 1] - begin

        # Forwards: extend the best paths by one token at a time.
        for position in range(length):
            token = begin + position
            first = offsets[observed[token]]
            for choice in range(offsets[observed[token] + 1] - first):
                tag = class_tags[first + choice]
                if position == 0:
                    score = log_transitions[edge, tag]
                else:
                    score, came_from[position, choice] = best_way_into(tag, position - 1, observed[token - 1])
                scores[position, choice] = score + log_emissions[first + choice]

        # Backwards: follow the path that ends best.
        _, choice = best_way_into(edge, length - 1, observed[begin + length - 1])
        for position in range(length - 1, -1, -1):
            token = begin + position
            tags[token] = class_tags[offsets[observed[token]] + choice]
            choice = came_from[position, choice]
