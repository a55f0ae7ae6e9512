"""The baseline of Sánchez-Villamil et al.: a bigram hidden Markov model that emits ambiguity classes."""

from typing import Annotated, Literal

import msgspec
import numpy as np
import polars as pl
from numba import njit

from corpusdb.methods import ambiguity, base
from corpusdb.methods.base import Candidates, Learned, Tagging, Training, curve_table, rules_table
from corpusdb.methods.lattice import Lattice
from corpusdb.methods.prior import normalised
from corpusdb.text.arrays import Array, offsets_of
from corpusdb.text.sentences import EDGE, Sentences, index_in

# A start from counts is already close, and further iterations raise the likelihood but lower the accuracy.
ITERATIONS = {"counts": 1, "uniform": 20}
CONVERGED = 1e-5  # gain in log likelihood per token
UNSEEN = 1e-9  # in tagging, the probability of what training never saw


class Options(ambiguity.Options, kw_only=True):
    start: Literal["counts", "uniform"] = "counts"
    iterations: Annotated[int, msgspec.Meta(ge=0)] | None = None
    sample: base.SampleSize = 2_000_000


def learn(training: Training, options: Options) -> Learned:
    annotator = ambiguity.annotator_for(training, options)
    classes, tags, text = annotator.classes(), annotator.tags, training.sample(options.sample, options.seed)
    members, observed = ambiguity.membership(classes, tags), ambiguity.FixedClasses(annotator, classes)(text)
    iterations = ITERATIONS[options.start] if options.iterations is None else options.iterations
    emitted, followed, likelihoods = baum_welch(members, observed, text.bounds, options.start, iterations)

    names, (before, after), (emitting, tag) = (
        pl.Series([*tags, EDGE]),
        np.indices(followed.shape).reshape(2, -1),
        np.nonzero(members),
    )
    transitions = pl.DataFrame(
        {
            "previous": names.gather(before),
            "state": names.gather(after),
            "probability": normalised(followed).ravel(),
            "support": followed.ravel(),
        }
    ).with_columns(before=pl.lit(None, pl.String))
    emissions = {
        "tag": names.gather(tag),
        "class": pl.Series(classes).gather(emitting),
        "probability": normalised(emitted.T)[tag, emitting],
    }
    rules = transitions.select(
        "support",
        context="previous",
        tag="state",
        score="probability",
        kind=pl.lit("transition"),
        description=pl.format(
            "on the likeliest path, {} follows {} (probability {})", "state", "previous", pl.col("probability").round(3)
        ),
    )
    tables = {"transitions": transitions, "emissions": pl.DataFrame(emissions), "rules": rules_table(rules)}
    return annotator.learned(tables | {"learning_curve": curve_table("log likelihood per token", likelihoods)}, tags)


def baum_welch(
    members: Array, observed: Array, bounds: Array, start: str, iterations: int
) -> tuple[Array, Array, list[float]]:
    """The expected counts [class, tag] and [tag, next tag], and the log likelihood per token before each iteration."""
    lattice, states = Lattice.of(members, observed, bounds), members.shape[1] + 1

    def expect(emissions: Array, transitions: Array) -> tuple[Array, Array, float]:
        posteriors, followed, likelihood = lattice.forward_backward(
            emissions.ravel()[lattice.entries], transitions[None]
        )
        return np.bincount(lattice.entries, posteriors, members.size).reshape(members.shape), followed[0], likelihood

    emitted, followed, likelihoods = members * 1.0, np.ones((states, states)), list[float]()
    if start == "counts":  # with every path equally likely, each token is shared equally among its tags
        emitted, followed, _ = expect(emitted, followed)
    for _ in range(iterations):
        emitted, followed, likelihood = expect(normalised(emitted.T).T, normalised(followed))
        likelihoods.append(likelihood / len(observed))
        if len(likelihoods) > 1 and likelihoods[-1] - likelihoods[-2] < CONVERGED:
            break
    return emitted, followed, likelihoods


class Tagger(base.Tagger):
    def __init__(self, model: Learned) -> None:
        super().__init__(model)
        emissions, states = model.tables["emissions"], len(model.tags) + 1
        sizes = emissions.group_by("class", maintain_order=True).len()
        self.classes = ambiguity.FixedClasses(ambiguity.Annotator.of(model), sizes["class"].to_list())
        self.firsts, self.states = (
            offsets_of(sizes["len"].to_numpy()),
            index_in(emissions["tag"], pl.Series(model.tags)),
        )
        self.emissions = np.log(emissions["probability"].to_numpy() + UNSEEN)
        self.transitions = np.log(model.tables["transitions"]["probability"].to_numpy() + UNSEEN).reshape(
            states, states
        )

    def tag(self, text: Sentences) -> Tagging:
        tags = viterbi(self.classes(text), text.bounds, self.firsts, self.states, self.emissions, self.transitions)
        return Tagging(tags, text.shifted(tags, -1, len(self.model.tags)) * np.int32(len(self.transitions)) + tags + 1)

    def candidates(self, text: Sentences) -> Candidates:
        return self.classes.annotator.annotate(text).candidates()


@njit(cache=True, nogil=True)
def viterbi(
    observed: Array, bounds: Array, firsts: Array, states: Array, emissions: Array, transitions: Array
) -> Array:
    """The likeliest tags. A class's states and log emissions start at firsts[class]; the last state is the edge."""
    edge, widest = len(transitions) - 1, np.max(np.diff(firsts))
    tags, came_from = np.empty(len(observed), np.int32), np.zeros((np.max(np.diff(bounds)), widest), np.int32)
    scores = np.zeros((2, widest))
    for sentence in range(len(bounds) - 1):
        begin, previous, width = bounds[sentence], 0, 0
        for i in range(bounds[sentence + 1] - begin):
            first, last = firsts[observed[begin + i]], firsts[observed[begin + i] + 1]
            for cell in range(first, last):
                best = -np.inf if i else transitions[edge, states[cell]]
                for k in range(width):
                    score = scores[1 - i % 2, k] + transitions[states[previous + k], states[cell]]
                    if score > best:
                        best, came_from[i, cell - first] = score, k
                scores[i % 2, cell - first] = best + emissions[cell]
            previous, width = first, last - first
        length, chosen, best = bounds[sentence + 1] - begin, 0, -np.inf
        for k in range(width):
            score = scores[1 - length % 2, k] + transitions[states[previous + k], edge]
            if score > best:
                best, chosen = score, k
        for i in range(length - 1, -1, -1):
            tags[begin + i], chosen = states[firsts[observed[begin + i]] + chosen], came_from[i, chosen]
    return tags
