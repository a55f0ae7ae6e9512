"""Learning the model from a sample of untagged text, by the Baum-Welch algorithm (section 2 of the paper).

With tagged text we could count transitions and emissions. Without it, Baum-Welch counts how often each is *expected*
under the probabilities so far, takes those counts as the new probabilities, and repeats.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity.encoding import ClassEncoder, membership
from corpusdb.methods.common.ambiguity.sources import build_lookup
from corpusdb.methods.common.lattice import Lattice
from corpusdb.methods.common.model import LearnedModel, curve_table, rules_table
from corpusdb.methods.common.prior import normalised
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.hmm.options import Options, Start
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE

# A start from counts is already close, and further iterations raise the likelihood but lower the accuracy.
DEFAULT_ITERATIONS = {"counts": 1, "uniform": 20}
MIN_GAIN = 1e-5  # iterating stops once the log likelihood per token gains less than this


class Counts(NamedTuple):
    """Expected counts, which are fractions. The states are the tags, and then the sentence's edge."""

    emissions: Array  # float64 [class, tag]
    transitions: Array  # float64 [previous state, state]

    def emission_probabilities(self) -> Array:
        """P(class | tag), as [class, tag]."""
        return normalised(self.emissions.T).T

    def transition_probabilities(self) -> Array:
        """P(state | previous state), as [previous state, state]."""
        return normalised(self.transitions)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    """Train a model: what every method's learner does. The tables that it returns are all that the tagger will get."""
    lookup = build_lookup(data, options)
    text = data.sample(options.sample, options.seed)
    counts, log_likelihoods = baum_welch(
        is_member=membership(lookup.classes, lookup.tags),
        observed=ClassEncoder(lookup, lookup.classes).encode(text),
        sentence_offsets=text.sentence_offsets,
        start=options.start,
        iterations=DEFAULT_ITERATIONS[options.start] if options.iterations is None else options.iterations,
    )
    transitions = _transitions_table(counts, lookup.tags)
    tables = {
        "transitions": transitions,
        "emissions": _emissions_table(counts, lookup.classes, lookup.tags),
        "rules": rules_table(_transition_rules(transitions)),
        "learning_curve": curve_table("log likelihood per token", log_likelihoods),
    }
    return lookup.to_model(tables, lookup.tags)  # adds the table `lexicon`, which every model has


def baum_welch(
    *, is_member: Array, observed: Array, sentence_offsets: Array, start: Start, iterations: int
) -> tuple[Counts, list[float]]:
    """Estimate the counts, and return them with the log likelihood per token before each iteration.

    `is_member` is bool [class, tag], and `observed` gives each token's class.
    """
    lattice = Lattice.of(is_member, observed, sentence_offsets)
    _, tag_count = is_member.shape
    state_count = tag_count + 1
    counts = Counts(emissions=is_member.astype(np.float64), transitions=np.ones((state_count, state_count)))
    if start == "counts":
        # With a weight of 1 for everything, all paths are equally likely: each token is shared equally among its tags.
        counts, _ = _expected_counts(lattice, counts.emissions, counts.transitions)

    log_likelihoods: list[float] = []
    for _ in range(iterations):
        emissions = counts.emission_probabilities()
        transitions = counts.transition_probabilities()
        counts, log_likelihood = _expected_counts(lattice, emissions, transitions)
        log_likelihoods.append(log_likelihood / len(observed))
        if len(log_likelihoods) > 1 and log_likelihoods[-1] - log_likelihoods[-2] < MIN_GAIN:
            break
    return counts, log_likelihoods


def _expected_counts(lattice: Lattice, emissions: Array, transitions: Array) -> tuple[Counts, float]:
    """The expectation step: the counts that these probabilities lead one to expect, and the text's log likelihood.

    The lattice has a cell for each token and each tag of its class. `entries` is each cell's index in `emissions`.
    """
    cell_emissions = lattice.gather(emissions)
    # The lattice serves trigram models too, so its transitions have an axis for the state two places back.
    posteriors, transition_counts, log_likelihood = lattice.forward_backward(cell_emissions, transitions[np.newaxis])
    # Not a query: this runs over millions of cells in each iteration, and must add them in a fixed order.
    emission_counts = np.bincount(lattice.entries, weights=posteriors, minlength=emissions.size)
    counts = Counts(emission_counts.reshape(emissions.shape), transition_counts.squeeze(axis=0))
    return counts, log_likelihood


def _transitions_table(counts: Counts, tags: list[str]) -> pl.DataFrame:
    """One row per pair of states, in the order of the flattened matrix. It appears in the view `transitions`."""
    states = pl.Series([*tags, EDGE])
    previous, following = np.indices(counts.transitions.shape)
    table = pl.DataFrame(
        {
            "previous": states.gather(previous.ravel()),
            "state": states.gather(following.ravel()),
            "probability": counts.transition_probabilities().ravel(),
            "support": counts.transitions.ravel(),
        }
    )
    return table.with_columns(before=pl.lit(None, pl.String))  # the view's column for a trigram model's first state


def _emissions_table(counts: Counts, classes: list[str], tags: list[str]) -> pl.DataFrame:
    """One row per class and tag of that class, in order of class."""
    class_ids, tag_ids = np.nonzero(membership(classes, tags))
    return pl.DataFrame(
        {
            "tag": pl.Series(tags).gather(tag_ids),
            "class": pl.Series(classes).gather(class_ids),
            "probability": counts.emission_probabilities()[class_ids, tag_ids],
        }
    )


def _transition_rules(transitions: pl.DataFrame) -> pl.DataFrame:
    """A rule for each transition. A token's rule is what `corpusdb explain` gives as the reason for its tag."""
    rounded = pl.col("probability").round(3)
    return transitions.select(
        kind=pl.lit("transition"),
        context="previous",
        tag="state",
        support="support",
        score="probability",
        description=pl.format("on the likeliest path, {} follows {} (probability {})", "state", "previous", rounded),
    )
