"""Baum-Welch on a sample of the corpus."""

import numpy as np
import polars as pl

from corpusdb.methods.common import ambiguity
from corpusdb.methods.common.lattice import Lattice
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.prior import normalised
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.hmm.options import Options
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE

# A start from counts is already close, and further iterations raise the likelihood but lower the accuracy.
ITERATIONS = {"counts": 1, "uniform": 20}
CONVERGED = 1e-5  # gain in log likelihood per token


def learn(data: TrainingData, options: Options) -> LearnedModel:
    annotator = ambiguity.annotator_for(data, options)
    classes, tags, text = annotator.classes(), annotator.tags, data.sample(options.sample, options.seed)
    members, observed = ambiguity.membership(classes, tags), ambiguity.FixedClasses(annotator, classes)(text)
    iterations = ITERATIONS[options.start] if options.iterations is None else options.iterations
    emitted, followed, likelihoods = baum_welch(members, observed, text.sentence_offsets, options.start, iterations)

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
    members: Array, observed: Array, sentence_offsets: Array, start: str, iterations: int
) -> tuple[Array, Array, list[float]]:
    """The expected counts [class, tag] and [tag, next tag], and the log likelihood per token before each iteration."""
    lattice, states = Lattice.of(members, observed, sentence_offsets), members.shape[1] + 1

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
