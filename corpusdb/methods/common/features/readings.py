"""A word's readings out of context: its paradigm's cells, with what its lemma allows and what a treebank attests."""

from collections import defaultdict

from corpusdb.languages.features.notation import NO_VALUE, Reading
from corpusdb.methods.common.features.kernel import MAX_READINGS
from corpusdb.methods.common.features.lemmas import Weights
from corpusdb.methods.common.features.paradigms import Cells
from corpusdb.tagsets.features import parsed, spelled

MIN_WEIGHT = 0.001  # beside the likeliest reading's; no context brings a lighter one to the top
CONTRADICTED = 0.002  # what is left of a reading with a value that its lemma does not have
PARADIGM_TOKENS = 0.7  # beside a word's tokens in a treebank, all its other readings weigh so many


def readings_of(cells: Cells, of_lemma: Weights, attested: Cells) -> Cells:
    """The readings that are worth a choice, the likeliest first. Their weights add up to about 1.

    `attested` has the word's readings in a treebank, with their numbers of tokens.
    """
    readings = [Reading(parsed(features), weight) for features, weight in cells]
    values: dict[str, dict[str, float]] = defaultdict(dict)
    for feature, value, weight in of_lemma:
        values[feature][value] = weight
    for feature, weights in values.items():
        readings = [other for reading in readings for other in _with_feature(reading, feature, weights)]

    totals: dict[str, float] = defaultdict(float, attested)
    scale = PARADIGM_TOKENS / sum(reading.weight for reading in readings)
    for features, weight in readings:
        totals[spelled({name: value for name, value in features.items() if value != NO_VALUE})] += scale * weight

    ranked = sorted(totals.items(), key=lambda entry: -entry[1])[:MAX_READINGS]
    least = MIN_WEIGHT * ranked[0][1]
    total = sum(totals.values())
    return tuple((features, weight / total) for features, weight in ranked if weight >= least)


def _with_feature(reading: Reading, feature: str, weights: dict[str, float]) -> list[Reading]:
    """A reading that has the feature is weighed by its value. Any other becomes one reading for each value."""
    own = reading.features.get(feature)
    if own == NO_VALUE:
        return [reading]
    if own:
        return [Reading(reading.features, reading.weight * weights.get(own, CONTRADICTED))]
    return [Reading(reading.features | {feature: value}, reading.weight * weight) for value, weight in weights.items()]
