"""Looking lemmas up in a model's table of their features. languages/features/lemmas.py describes it."""

from collections import defaultdict

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.features.lemmas import COUNTED, HAS, LACKS, LISTED
from corpusdb.languages.features.notation import WORD_START
from corpusdb.languages.morphology import Change
from corpusdb.methods.common.features.endings import Endings, tails_of
from corpusdb.methods.common.features.numbering import Numbered
from corpusdb.methods.common.features.paradigms import Words
from corpusdb.native.arrays import Array
from corpusdb.native.string_table import StringTable

Weights = tuple[tuple[str, str, float], ...]  # each a feature, a value, and its weight
EXCEPTIONS = 0.02  # what the values of any lemma weigh beside those of an ending, since few endings are certain


class LemmaFeatures:
    def __init__(self, table: pl.DataFrame, tags: list[str], dictionary: Dictionary) -> None:
        self._tags = tags
        self._dictionary = dictionary
        self._listed = _grouped(table.filter(kind=LISTED))
        self._endings = Endings(ending for _, _, ending in self._listed)
        self._tests = list(_grouped(table.filter(pl.col("kind").is_in([HAS, LACKS]))).items())

        # The corpus has given many lemmas the same few factors.
        counted = _grouped(table.filter(kind=COUNTED))
        self._factors = Numbered[Weights]()
        none = self._factors.number(())
        self._counted = StringTable(pl.Series([tag + lemma for tag, _, lemma in counted], dtype=pl.String))
        self._factors_of_counted = np.array([*map(self._factors.number, counted.values()), none])

    def keys_of(self, words: Words) -> list[Array]:
        """All that decides the weights of each word's lemma, as the arguments of `weights`."""
        lemmas = words.lemmas.str.to_lowercase()
        factors = np.zeros(len(lemmas), np.int32)
        if self._counted.count:
            factors = self._factors_of_counted[
                self._counted.find(pl.Series(self._tags)[words.tags] + WORD_START + lemmas)
            ]
        return [words.tags, self._endings.longest(lemmas), factors, *self._passes(words)]

    def _passes(self, words: Words) -> list[Array]:
        """For each line with HAS or LACKS, the words that it holds for. A lemma must be known to lack anything."""
        passes = []
        for (tag, kind, changes), _ in self._tests:
            rows = np.flatnonzero(words.tags == self._tags.index(tag))
            all_lemmas = words.lemmas.gather(rows)
            lemmas = all_lemmas.unique()
            holds = self._has(lemmas, changes)
            if kind == LACKS:
                holds = ~holds & self._dictionary.has(lemmas).to_numpy()
            passes.append(np.zeros(len(words.tags), bool))
            passes[-1][rows] = all_lemmas.is_in(lemmas.filter(holds).implode()).to_numpy()
        return passes

    def _has(self, lemmas: pl.Series, changes: str) -> Array:
        """Whether one of the changes makes each lemma a word that the dictionary knows."""
        has = np.zeros(len(lemmas), bool)
        for change in (Change(*written.split(">")) for written in changes.split()):
            rows = np.flatnonzero(lemmas.str.ends_with(change.old).to_numpy() & ~has)
            changed = lemmas.gather(rows).str.strip_suffix(change.old) + change.new
            has[rows] = self._dictionary.has(changed).to_numpy()
        return has

    def weights(self, tag_number: int, ending: int, factors: int, *passes: bool) -> Weights:
        """The values that a lemma may have. Each feature's likeliest weighs 1."""
        by_feature = self._listed_weights(self._tags[tag_number], self._endings.texts[ending])
        from_dictionary = [weights for (_, weights), holds in zip(self._tests, passes, strict=True) if holds]
        for weights in [*from_dictionary, self._factors.values[factors]]:
            for feature, value, factor in weights:
                if value in by_feature.get(feature, ()):
                    by_feature[feature][value] *= factor
        return tuple(
            (feature, value, weight / max(values.values()))
            for feature, values in by_feature.items()
            for value, weight in values.items()
        )

    def _listed_weights(self, tag: str, longest_ending: str) -> dict[str, dict[str, float]]:
        """For each feature, the values of the line with the longest ending."""
        by_feature: dict[str, dict[str, float]] = defaultdict(dict)
        decided_by: dict[str, str] = {}
        for ending in tails_of(longest_ending):
            for feature, value, weight in self._listed.get((tag, LISTED, ending), ()):
                decisive = decided_by.setdefault(feature, ending)
                if ending == decisive:
                    by_feature[feature][value] = weight
                elif not ending and not decisive.startswith(WORD_START):
                    by_feature[feature].setdefault(value, EXCEPTIONS * weight)
        return by_feature


def _grouped(table: pl.DataFrame) -> dict[tuple[str, str, str], Weights]:
    """The rows by their tag, kind and lemma."""
    groups: dict[tuple[str, str, str], Weights] = defaultdict(tuple)
    for tag, kind, lemma, feature, value, weight in table.iter_rows():
        groups[tag, kind, lemma] += ((feature, value, weight),)
    return dict(groups)
