"""Section 2.2, steps 1 to 5: the counts behind every candidate rule, kept up to date as rules change the text."""

import numpy as np
import polars as pl

from corpusdb.methods.brill.workbench import Workbench
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel


class Scorer:
    """A candidate is a class in a context where it could be applied, so every learned rule removes some ambiguity.

    That is why the endless loop of the paper's step 6 cannot happen, whatever the two freedoms are.
    """

    def __init__(self, bench: Workbench, freedom: int, l_tagfreedom: int) -> None:
        self.bench, self.freedom, self.l_tagfreedom = bench, freedom, l_tagfreedom
        self.candidates = np.unique(bench.keys(bench.ambiguous(), len(bench.tags))[1])  # reducing only removes contexts
        self.classes, contexts = np.divmod(self.candidates, bench.context_count)
        wanted, self.rows = np.unique(contexts, return_inverse=True)
        self.row_of_context = np.full(bench.context_count, len(wanted))  # the last row gathers what no candidate needs
        self.row_of_context[wanted] = np.arange(len(wanted))
        self.occurrences = np.zeros(len(self.candidates), np.int64)
        self.incontext = np.zeros((len(wanted) + 1, len(bench.tags)), np.int32)
        self.freq = np.zeros(len(bench.tags), np.int64)
        self.count(np.arange(len(bench.state)), 1)

    def count(self, tokens: Array, sign: int) -> None:
        """Add these tokens' part to the counts, or take it away."""
        bench = self.bench
        settled = tokens[bench.state[tokens] < len(bench.tags)]
        self.freq += sign * np.bincount(bench.state[settled], minlength=len(bench.tags))
        keys, counts = _tally(bench.keys(settled, self.freedom)[1])
        tags, contexts = np.divmod(keys, bench.context_count)
        self.incontext[self.row_of_context[contexts], tags] += sign * counts
        keys, counts = _tally(bench.keys(bench.ambiguous(tokens), self.l_tagfreedom)[1])
        self.occurrences[np.searchsorted(self.candidates, keys)] += sign * counts

    def best(self) -> tuple[int, int, float, int] | None:
        """The key, tag, score and support of the best rule with a positive score; on a tie, the first."""
        bench = self.bench
        found, tag, score = _best(
            (self.occurrences, self.classes, self.rows),
            (bench.class_firsts, bench.class_tags),
            self.incontext,
            self.freq,
        )
        return (
            None if found < 0 else (int(self.candidates[found]), tag, score, int(self.incontext[self.rows[found], tag]))
        )


def _tally(keys: Array) -> tuple[Array, Array]:
    counts = pl.Series("key", keys).value_counts()
    return counts["key"].to_numpy(), counts["count"].to_numpy().astype(np.int32)


@kernel()
def _best(
    candidates: tuple[Array, Array, Array], members: tuple[Array, Array], incontext: Array, freq: Array
) -> tuple[int, int, float]:
    (occurrences, classes, rows), (class_firsts, class_tags) = candidates, members
    found, winner, highest = -1, -1, 0.0
    for candidate in range(len(occurrences)):
        if occurrences[candidate]:
            row, first, last = rows[candidate], class_firsts[classes[candidate]], class_firsts[classes[candidate] + 1]
            for at in range(first, last):
                y = class_tags[at]
                if incontext[row, y] > highest:
                    rival = 0.0
                    for other in range(first, last):
                        z = class_tags[other]
                        if z != y and freq[z]:
                            rival = max(rival, freq[y] / freq[z] * incontext[row, z])
                    if incontext[row, y] - rival > highest:
                        found, winner, highest = candidate, y, incontext[row, y] - rival
    return found, winner, highest
