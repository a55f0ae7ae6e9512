"""Looking lemmas up in a model's table of their features. languages/features/lemmas.py describes it."""

from collections import defaultdict

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.features.lemmas import COUNTED, HAS, LACKS, LISTED
from corpusdb.languages.features.notation import WORD_START
from corpusdb.languages.morphology import Change
from corpusdb.methods.common.features.endings import Endings, tails_of
from corpusdb.methods.common.features.numbering import Memo
from corpusdb.native.arrays import Array
from corpusdb.native.string_memo import StringMemo
from corpusdb.native.string_table import StringTable

Weights = tuple[tuple[str, str, float], ...]  # each a feature, a value, and its weight
EXCEPTIONS = 0.02  # what the values of any lemma weigh beside those of an ending, since few endings are certain


class LemmaFeatures:
    def __init__(self, table: pl.DataFrame, tags: list[str], dictionary: Dictionary) -> None:
        """Index the table's lines by their kind."""
        self._tags = tags
        self._dictionary = dictionary
        self.has_tag = pl.Series(tags).is_in(table["tag"].implode()).to_numpy()  # [tag]: whether any line is for it
        self._listed = _grouped(table.filter(kind=LISTED))
        self._endings = Endings(ending for _, _, ending in self._listed)
        self._tests = list(_grouped(table.filter(pl.col("kind").is_in([HAS, LACKS]))).items())

        # The corpus has given many lemmas the same few factors. Each distinct list of them is named by one lemma.
        counted = table.filter(kind=COUNTED).with_columns(key=pl.col("tag") + pl.col("lemma"))
        spelled = pl.concat_str("feature", "value", "weight", separator=" ")
        lemmas = counted.group_by("key", maintain_order=True).agg(spelled.str.join(" ").alias("factors"))
        examples = lemmas.unique("factors", keep="first", maintain_order=True)
        of_examples = counted.join(examples, on="key", how="semi", maintain_order="left").drop("key")
        self._factors = [(), *_grouped(of_examples).values()]
        self._counted = StringTable(lemmas["key"])
        self._factors_of_counted = np.append(StringTable(examples["factors"]).find(lemmas["factors"]) + 1, 0)

    def keys_of(self, lemmas: pl.Series, tags: Array) -> list[Array]:
        """All that decides the weights of some distinct lemmas, as the arguments of `weights`."""
        lower = lemmas.str.to_lowercase()
        counted = self._counted.find(pl.Series(self._tags)[tags] + WORD_START + lower)
        return [tags, self._endings.longest(lower), self._factors_of_counted[counted], *self._passes(lemmas, tags)]

    def _passes(self, lemmas: pl.Series, tags: Array) -> list[Array]:
        """For each line with HAS or LACKS, the lemmas that it holds for. A lemma must be known to lack anything."""
        passes = []
        has: dict[tuple[str, str], Array] = {}  # the two kinds of line often name the same changes
        for (tag, kind, changes), _ in self._tests:
            rows = np.flatnonzero(tags == self._tags.index(tag))
            if (tag, changes) not in has:
                has[tag, changes] = self._has(lemmas.gather(rows), changes)
            holds = has[tag, changes]
            if kind == LACKS:
                holds = ~holds & self._dictionary.has(lemmas.gather(rows)).to_numpy()
            passes.append(np.zeros(len(tags), bool))
            passes[-1][rows] = holds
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
        for weights in [*from_dictionary, self._factors[factors]]:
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


class LemmaCache:
    """The lemmas that have been met, since one has many forms, and their distinct weights."""

    def __init__(self, features: LemmaFeatures, tags: list[str]) -> None:
        self._features = features
        self._tags = pl.Series(tags)
        self._lemmas = StringMemo(np.zeros(0, np.int32))  # each as "tag lemma", with its weights
        self.weights = Memo(features.weights)
        self._none = self.weights.number(())

    @property
    def nbytes(self) -> int:
        return self._lemmas.nbytes

    def numbers(self, lemmas: pl.Series, tags: Array) -> Array:
        """For each lemma with its tag, the index of its weights in `weights.values`."""
        numbers = np.full(len(tags), self._none, np.int32)
        rows = np.flatnonzero(self._features.has_tag[tags])
        if not len(rows):
            return numbers

        def work_out(new: Array) -> list[Array]:
            return [self.weights.numbers(*self._features.keys_of(lemmas.gather(rows[new]), tags[rows[new]]))]

        keys = self._tags[tags[rows]] + WORD_START + lemmas.gather(rows)
        codes = self._lemmas.numbers(keys.to_arrow(), work_out)
        [weights_of_lemma] = self._lemmas.columns
        numbers[rows] = weights_of_lemma[codes]
        return numbers


def _grouped(table: pl.DataFrame) -> dict[tuple[str, str, str], Weights]:
    """The rows by their tag, kind and lemma."""
    groups: dict[tuple[str, str, str], Weights] = defaultdict(tuple)
    for tag, kind, lemma, feature, value, weight in table.iter_rows():
        groups[tag, kind, lemma] += ((feature, value, weight),)
    return dict(groups)
