"""One run of the sampler, from a random start to its last sweep."""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.common.counting import count_array
from corpusdb.methods.types import sampler
from corpusdb.methods.types.options import Options
from corpusdb.methods.types.sampler import Priors, State
from corpusdb.methods.types.word_types import LEFT, RIGHT, WordTypes
from corpusdb.native.arrays import Array, splitmix64

# The variant `extended` anneals. A frequent word has so much evidence that it would never leave its first tag, so its
# temperature is raised until its contexts weigh as much as a few tokens. That number grows from sweep to sweep.
FIRST_TOKEN_WEIGHT = 5.0
LAST_TOKEN_WEIGHT = 200.0
ANNEALED_SHARE = 0.8  # of the sweeps
# Its last sweeps are cold, so that each word ends with its likeliest tag, and not with a random draw.
COLD_SWEEPS = 2
COLD_TEMPERATURE = 0.01
_CHAIN_BITS = 16  # of a random stream's number; the seed has the rest
_FLOAT_BITS = 53


class Outcome(NamedTuple):
    tags: Array  # int32 [word]
    log_joints: list[float]  # after each sweep


def run_chain(words: WordTypes, options: Options, chain: int) -> Outcome:
    """Sample the words' tags. Each number of `chain` gives another run."""
    word_count = len(words.features)
    stream = options.seed << _CHAIN_BITS | chain
    first_tags = (_random_numbers(stream, 0, word_count) * options.tags).astype(np.int32)
    state = initial_state(words, first_tags, options.tags)
    priors = priors_for(options)
    log_joints = []
    for sweep in range(options.sweeps):
        sampler.sweep(
            words,
            state,
            priors,
            temperatures=_temperatures(words, options, sweep),
            random_numbers=_random_numbers(stream, sweep + 1, word_count),
        )
        log_joints.append(sampler.log_joint(words, state, priors))
    return Outcome(state.tags[:word_count], log_joints)


def priors_for(options: Options) -> Priors:
    """Each variant includes the ones before it (section 3.1)."""
    return Priors(
        alpha=options.alpha,
        beta=options.beta,
        learns_tag_prior=options.variant != "1tw",
        uses_features=options.variant in ("feats", "extended"),
        log_gammas=sampler.log_gamma_table(options.alpha),
    )


def initial_state(words: WordTypes, word_tags: Array, tag_count: int) -> State:
    """The counts that follow from a tag for each word. The edge gets one further tag."""
    tags = np.append(word_tags, tag_count).astype(np.int32)
    with_edge = tag_count + 1
    left_tags = np.repeat(tags, np.diff(words.offsets[RIGHT]))  # for each bigram
    right_tags = tags[words.neighbours[RIGHT]]
    feature_tags = np.repeat(word_tags, len(words.value_counts))  # for each word and feature
    return State(
        tags=tags,
        transitions=count_array((with_edge, with_edge), [left_tags, right_tags], words.counts[RIGHT]),
        totals=np.stack([count_array((with_edge,), [tags], totals) for totals in words.totals]),
        members=count_array((tag_count,), [word_tags]),
        values=count_array((words.value_counts.sum(), tag_count), [words.features.ravel(), feature_tags]),
    )


def _temperatures(words: WordTypes, options: Options, sweep: int) -> Array:
    """Each word's temperature in one sweep."""
    tokens = words.totals[LEFT]
    if options.is_extended:
        token_weights = np.geomspace(FIRST_TOKEN_WEIGHT, LAST_TOKEN_WEIGHT, int(ANNEALED_SHARE * options.sweeps))
        if sweep < len(token_weights):
            return np.maximum(1, tokens / token_weights[sweep])
        if sweep >= options.sweeps - COLD_SWEEPS:
            return np.full(len(tokens), COLD_TEMPERATURE)
    return np.ones(len(tokens))


def _random_numbers(stream: int, batch: int, size: int) -> Array:
    """One batch of a stream of numbers that are uniform in [0, 1), and the same on every machine and NumPy."""
    start = splitmix64(np.array([stream]))
    bits = splitmix64(start + np.arange(batch * size, (batch + 1) * size, dtype=np.uint64))
    return (bits >> np.uint64(64 - _FLOAT_BITS)) / 2.0**_FLOAT_BITS
