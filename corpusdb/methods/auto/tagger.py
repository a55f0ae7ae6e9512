"""Tagging: the weights fold into five rows of small integers per form, and a token's scores are eight rows added."""

import threading
from dataclasses import dataclass

import numpy as np
import polars as pl
from numba import njit

from corpusdb.methods.auto import contractions, describing, vocabulary
from corpusdb.methods.auto.features import OFFSETS, OTHER, PAIRS, REACH, SLOTS, Layout, with_edge
from corpusdb.methods.common import base
from corpusdb.methods.common.base import Candidates, Learned, Tagging
from corpusdb.methods.common.lexicons import classes_of
from corpusdb.text.arrays import Array
from corpusdb.text.casing import PLACE_NAMES, places
from corpusdb.text.sentences import EDGE, Sentences, index_in

LANES = 32  # rows are padded to a multiple of this: one cache line of int16
SCALE = 64  # integer steps per unit of weight
LIMIT, RULED_OUT = 1_500, -20_000  # eight rows within the limit cannot overflow, nor outweigh a ruled-out tag
ODDS = np.append(np.exp(-np.arange(8 * SCALE) / SCALE), 0).astype(np.float32)  # by how far a score trails the best
MAX_REMEMBERED = 200_000  # forms
CANDIDATE_SHARE, REASONS = 0.02, 3


@dataclass
class Folded:
    forms: pl.Series
    rows: Array  # [form, offset + REACH, lane]: what the form adds to the word whose window holds it there
    groups: Array


class Tagger(base.Tagger):
    COLUMNS = ("tag", "confidence")

    def __init__(self, model: Learned) -> None:
        super().__init__(model)
        self.tags = pl.Series(model.tags)
        self.lanes = -(-len(model.tags) // LANES) * LANES
        self.vocabulary = vocabulary.from_tables(model.tables, model.tags)
        self.layout, self.weights, self.weight_rows = _matrix(model.tables["weights"], self.tags)
        pairs = self.weights[self.layout.pair_starts[0] :]
        used = np.flatnonzero(pairs.any(1))
        self.pair_rows = self._quantised(np.concatenate([self.weights[:1], pairs[used]]))
        self.pair_index = np.zeros((len(PAIRS), len(self.layout.groups), len(self.layout.groups)), np.int32)
        self.pair_index.ravel()[used] = np.arange(1, len(used) + 1)
        self._remembered, self._lock = self._fold(pl.Series("form", [], pl.String)), threading.Lock()

    def tag(self, text: Sentences) -> Tagging:
        text, own = contractions.expand(text, self.model.tables["contractions"])
        rows, groups = self._rows(text.forms)
        tags, confidence = np.empty(len(text), np.int32), np.empty(len(text), np.uint8)
        _tag(
            text.ids,
            text.bounds,
            places(text),
            rows,
            groups,
            self.pair_index,
            self.pair_rows,
            len(self.tags),
            ODDS,
            tags,
            confidence,
        )
        return Tagging(tags[own], confidence=confidence[own])

    def _quantised(self, scores: Array) -> Array:
        rows = np.zeros((*scores.shape[:-1], self.lanes), np.int16)
        rows[..., : len(self.tags)] = np.rint(scores * SCALE).clip(-LIMIT, LIMIT)
        return rows

    def _ruled_out(self, forms: pl.Series) -> tuple[Array, Array]:
        """The forms that the user pinned, and the tags that they may not take.

        A lower-case entry pins all spellings.
        """
        pinned = self.model.tables["pinned"]
        if pinned.is_empty():
            return np.zeros(0, np.int64), np.zeros((0, len(self.tags)), bool)
        words = pinned["word"].unique(maintain_order=True)
        ruled_out = np.ones((len(words), len(self.tags)), bool)
        ruled_out[index_in(pinned["word"], words), index_in(pinned["tag"], self.tags)] = False
        exact = index_in(forms, words)
        found = np.where(exact >= 0, exact, index_in(forms.str.to_lowercase(), words))
        return np.flatnonzero(found >= 0), ruled_out[found[found >= 0]]

    def _fold(self, forms: pl.Series) -> Folded:
        """The forms' rows, then the edge's."""
        described, entries = self.vocabulary.describe(forms)
        features, groups = self.layout.encode(with_edge(described))
        rows = np.zeros((len(features), 2 * REACH + 1, self.lanes), np.int16)
        _fold(features, self.layout.offsets, self.weights, self.vocabulary.bias, entries, rows)
        pinned, ruled_out = self._ruled_out(forms)
        centre = rows[:, REACH, : len(self.tags)]
        centre[pinned] = np.where(ruled_out, RULED_OUT, centre[pinned])
        return Folded(forms, rows, groups)

    def _rows(self, forms: pl.Series) -> tuple[Array, Array]:
        """As `_fold`. Shards share most of their forms, so those that come first are remembered."""
        known = self._remembered
        found = np.append(index_in(forms, known.forms), -1)
        missing = np.flatnonzero(found[:-1] < 0)
        rows, groups = known.rows[found], known.groups[found]
        if len(missing):
            new = self._fold(forms.gather(missing))
            rows[missing], groups[missing] = new.rows[:-1], new.groups[:-1]
            with self._lock:
                # Remembering copies everything, so it waits for a worthwhile number of new forms.
                if known is self._remembered and len(known.forms) < min(MAX_REMEMBERED, 20 * len(missing)):
                    keep = np.append(new.forms.arg_unique().to_numpy().astype(np.int64), -1)
                    self._remembered = Folded(
                        pl.concat([known.forms, new.forms.gather(keep[:-1])], rechunk=True),
                        np.concatenate([known.rows[:-1], new.rows[keep]]),
                        np.concatenate([known.groups[:-1], new.groups[keep]]),
                    )
        return rows, groups

    def evidence(self, text: Sentences) -> tuple[Array, Array, pl.DataFrame]:
        """Unfolded: [token, feature] as rows of `weights`, each token's bias, and the forms' features."""
        described, entries = self.vocabulary.describe(text.forms)
        described, layout = with_edge(described), self.layout
        features, groups = layout.encode(described)
        rows = [features[text.shifted(text.ids, offset, -1), slot] for slot, (_, offset) in enumerate(SLOTS)]
        for (_, offset), start in zip(PAIRS, layout.pair_starts, strict=True):
            other = groups[text.shifted(text.ids, offset, -1)] if offset else places(text)
            rows.append(start + groups[text.ids] * len(layout.groups) + other)
        return np.stack(rows, 1), self.vocabulary.bias[entries][text.ids], described

    def exact_scores(self, text: Sentences) -> Array:
        """[token, tag] in floating point: what `tag` approximates, but for pinned words."""
        text, own = contractions.expand(text, self.model.tables["contractions"])
        rows, bias, _ = self.evidence(text)
        return sum((self.weights[column] for column in rows.T), bias)[own]

    def reasons(self, text: Sentences) -> list[str]:
        chosen, scores = self.tag(text).tags, self.exact_scores(text)
        scores[np.arange(len(chosen)), chosen] = -np.inf
        is_pinned = np.isin(text.ids, self._ruled_out(text.forms)[0])
        text, own = contractions.expand(text, self.model.tables["contractions"])
        rows, bias, described = self.evidence(text)
        window = {offset: text.shifted(text.ids, offset, -1) for offset in range(-REACH, REACH + 1)}
        place, reasons = places(text), []
        for token, tag, rival, pinned in zip(
            np.arange(len(text))[own], chosen, scores.argmax(1), is_pinned, strict=True
        ):
            margins = np.append(
                self.weights[rows[token], tag] - self.weights[rows[token], rival], bias[token, tag] - bias[token, rival]
            )
            parts = ["your lexicon pins the word"] if pinned else []
            for slot in [slot for slot in np.argsort(-margins)[:REASONS] if margins[slot] > 0]:
                if slot == len(margins) - 1:
                    why = f"the lexicon prefers {self.model.tags[tag]}"
                else:
                    feature, offset = [*SLOTS, *PAIRS][slot]
                    there = described.row(int(window[offset][token]), named=True)
                    value = there[feature] if feature in OFFSETS else described["group"][int(text.ids[token])]
                    why = describing.condition(
                        feature, offset, value, there["group"] if offset else PLACE_NAMES[place[token]]
                    )
                parts.append(f"{why} (+{margins[slot]:.1f})")
            reasons.append(f"over {self.model.tags[rival]}: " + "; ".join(parts))
        return reasons

    def decided_by(self, text: Sentences, rules: list[int]) -> list[Array]:
        """No feature decides alone, so these are the tokens where the rule's feature holds and its tag won."""
        chosen, weights = self.tag(text).tags, self.model.tables["weights"]
        text, own = contractions.expand(text, self.model.tables["contractions"])
        rows, lines = self.evidence(text)[0][own], [weights["rule"].index_of(rule) or 0 for rule in rules]
        return [
            np.flatnonzero((rows == self.weight_rows[n]).any(1) & (chosen == self.tags.index_of(weights["tag"][n])))
            for n in lines
        ]

    def candidates(self, text: Sentences) -> Candidates:
        lexicon, shares = self.model.tables["lexicon"], self.model.tables["shares"]
        entries = classes_of(
            lexicon.filter(pl.col("word").is_in(text.words.implode()), pl.col("weight") >= CANDIDATE_SHARE)
        )
        found = index_in(text.words, entries["word"])
        first, guesses = len(self.vocabulary.words), []
        for row in range(first, len(self.vocabulary.rows)):
            likely = shares.filter(pl.col("row") == row, pl.col("weight") >= CANDIDATE_SHARE)["tag"]
            guesses.append(" ".join(likely if len(likely) else self.tags))
        guessed = np.maximum(self.vocabulary.find(text.words, as_unseen=True) - first, 0) + len(entries)
        classes = [tags.split() for tags in (*entries["tags"], *guesses)]
        return Candidates(np.where(found >= 0, found, guessed)[text.ids], classes, (found >= 0)[text.ids])


def _matrix(table: pl.DataFrame, tags: pl.Series) -> tuple[Layout, Array, Array]:
    """The table `weights` as one matrix, and each line's row in it."""
    table = table.with_columns(key=pl.struct("feature", "offset", "value", "neighbour").rle_id())
    keys = table.filter(pl.col("key") != pl.col("key").shift(1, fill_value=1))
    by_feature = {name: keys.filter(pl.col("feature") == name) for name in {*OFFSETS, *dict(PAIRS)}}
    named = [
        pl.Series([EDGE, OTHER]),
        by_feature["groups"]["neighbour"],
        *(by_feature[name]["value"] for name in dict(PAIRS)),
    ]
    groups = pl.concat([names.rename("group") for names in named]).unique(maintain_order=True)
    layout = Layout({name: by_feature[name]["value"].unique(maintain_order=True) for name in OFFSETS}, groups)
    rows = np.zeros(len(keys), np.int64)
    for (feature, offset), start in zip([*SLOTS, *PAIRS], [*layout.starts, *layout.pair_starts], strict=True):
        part = by_feature[feature].filter(pl.col("offset") == offset)
        if feature in OFFSETS:
            within = index_in(part["value"], layout.values[feature])
        else:
            within = index_in(part["value"], groups) * len(groups) + index_in(
                part["neighbour"], groups if offset else pl.Series(PLACE_NAMES)
            )
        rows[part["key"].to_numpy()] = start + within
    weights = np.zeros((layout.size, len(tags)), np.float32)
    weights[rows[table["key"].to_numpy()], index_in(table["tag"], tags)] = table["weight"].to_numpy()
    return layout, weights, rows[table["key"].to_numpy()]


@njit(cache=True, nogil=True)
def _fold(features: Array, offsets: Array, weights: Array, bias: Array, entries: Array, rows: Array) -> None:
    tags = weights.shape[1]
    sums = np.zeros((2 * REACH + 1, tags), np.float32)
    for form in range(len(features)):
        sums[:] = 0
        if form < len(entries):
            for tag in range(tags):
                sums[REACH, tag] = bias[entries[form], tag]
        for slot in range(len(offsets)):
            row, at = np.uint64(features[form, slot]), np.uint64(REACH + offsets[slot])
            if row > 0:
                for tag in range(tags):
                    sums[at, tag] += weights[row, tag]
        for place in range(2 * REACH + 1):
            for tag in range(tags):
                rows[form, place, tag] = min(LIMIT, max(-LIMIT, np.rint(sums[place, tag] * SCALE)))


@njit(cache=True, nogil=True, error_model="numpy")
def _tag(
    ids: Array, bounds: Array, places: Array, rows: Array, groups: Array, pair_index: Array, pair_rows: Array,
    tag_count: int, odds: Array, tags: Array, confidence: Array,
) -> None:  # fmt: skip
    # Indices are unsigned, which spares the check for negative ones and lets the lane loop become vector code.
    lanes, edge, count = np.uint64(rows.shape[2]), np.uint64(len(rows) - 1), np.uint64(tag_count)
    scores, far = np.empty(lanes, np.int16), np.uint64(len(odds) - 1)
    for sentence in range(len(bounds) - 1):
        begin, end = bounds[sentence], bounds[sentence + 1]
        a, b, c, d = edge, edge, edge, np.uint64(ids[begin])
        e = np.uint64(ids[begin + 1]) if begin + 1 < end else edge
        for token in range(begin, end):
            a, b, c, d = b, c, d, e
            e = np.uint64(ids[token + 2]) if token + 2 < end else edge
            group = np.uint64(groups[c])
            left = np.uint64(pair_index[0, group, np.uint64(groups[b])])
            right = np.uint64(pair_index[1, group, np.uint64(groups[d])])
            place = np.uint64(pair_index[2, group, np.uint64(places[token])])
            for k in range(lanes):
                words = rows[a, 0, k] + rows[b, 1, k] + rows[c, 2, k] + rows[d, 3, k] + rows[e, 4, k]
                scores[k] = words + pair_rows[left, k] + pair_rows[right, k] + pair_rows[place, k]
            best = np.int32(-(1 << 31))
            for k in range(count):  # the score in the high half, and the tag, counted down, in the low half
                best = max(best, np.int32(np.int32(scores[k]) * 65536 + 65535 - np.int32(k)))
            total = np.float32(0)
            for k in range(count):
                total += odds[min(np.uint64((best >> 16) - scores[k]), far)]
            tags[token], confidence[token] = 65535 - (best & 65535), np.float32(100) / total + np.float32(0.5)
