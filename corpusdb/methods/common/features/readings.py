"""A word's readings out of context: its paradigm's cells, with what its lemma allows and what a treebank attests."""

from collections import defaultdict
from functools import lru_cache

from corpusdb.languages.features.notation import NO_VALUE
from corpusdb.methods.common.features.kernel import MAX_READINGS
from corpusdb.methods.common.features.lemmas import Weights
from corpusdb.methods.common.features.paradigms import Cells
from corpusdb.tagsets.features import parsed, spelled

MIN_WEIGHT = 0.001  # beside the likeliest reading's; no context brings a lighter one to the top
CONTRADICTED = 0.002  # what is left of a reading with a value that its lemma does not have
PARADIGM_TOKENS = 0.7  # beside a word's tokens in a treebank, all its other readings weigh so many
_CACHED_BUNDLES = 1 << 15


def readings_of(cells: Cells, of_lemma: Weights, attested: Cells) -> Cells:
    """The readings that are worth a choice, the likeliest first. Their weights add up to about 1.

    `attested` has the word's readings in a treebank, with their numbers of tokens.
    """
    values: dict[str, dict[str, float]] = defaultdict(dict)
    for feature, value, weight in of_lemma:
        values[feature][value] = weight
    readings = list(cells)
    for feature, weights in values.items():
        readings = _with_feature(readings, feature, weights)

    totals: dict[str, float] = defaultdict(float, attested)
    scale = PARADIGM_TOKENS / sum(weight for _, weight in readings)
    for features, weight in readings:
        totals[_as_state(features)] += scale * weight

    ranked = sorted(totals.items(), key=lambda entry: -entry[1])[:MAX_READINGS]
    least = MIN_WEIGHT * ranked[0][1]
    total = sum(totals.values())
    return tuple((features, weight / total) for features, weight in ranked if weight >= least)


def _with_feature(
    readings: list[tuple[str, float]], feature: str, weights: dict[str, float]
) -> list[tuple[str, float]]:
    """A reading that has the feature is weighed by its value. Any other becomes one reading for each value."""
    result = []
    for features, weight in readings:
        own = _value_of(features, feature)
        if own == NO_VALUE:
            result.append((features, weight))
        elif own:
            result.append((features, weight * weights.get(own, CONTRADICTED)))
        else:
            result += [(f"{features}|{feature}={value}", weight * factor) for value, factor in weights.items()]
    return result


@lru_cache(maxsize=_CACHED_BUNDLES)
def _value_of(features: str, feature: str) -> str | None:
    return parsed(features).get(feature)


@lru_cache(maxsize=_CACHED_BUNDLES)
def _as_state(features: str) -> str:
    """In CoNLL-U's order, and without those that have no value."""
    return spelled({name: value for name, value in parsed(features).items() if value != NO_VALUE})
