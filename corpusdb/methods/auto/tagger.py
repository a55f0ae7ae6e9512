"""Tagging: the weights fold into five rows of small integers per form, and a token's scores are eight rows added."""

from dataclasses import replace

import numpy as np
import polars as pl

from corpusdb.languages.dictionaries import EMPTY
from corpusdb.methods.auto import contractions, headlines, kernel, rules, vocabulary
from corpusdb.methods.auto.features import OFFSETS, OTHER, PAIRS, REACH, SLOTS, Layout, with_edge
from corpusdb.methods.common.lexicons import classes_of
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.native.arrays import Array, appended, empty, utf8_buffers, with_room
from corpusdb.native.string_table import StringTable
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.store.columns import CONFIDENCE, TAG
from corpusdb.text.casing import PLACE_NAMES, places, places_with
from corpusdb.text.sentences import EDGE, Sentences, index_in

CANDIDATE_SHARE, REASONS = 0.02, 3


class Folded:
    """The forms that a worker has folded. The edge has the first row, and form n row n + 1."""

    def __init__(self, edge_rows: Array, edge_facts: Array) -> None:
        self.forms, self.rows, self.facts = StringTable(), edge_rows, edge_facts

    @property
    def nbytes(self) -> int:
        return self.forms.nbytes + self.forms.count * (self.rows[0].nbytes + self.facts[0].nbytes)


class Tagger(BaseTagger):
    COLUMNS = (TAG, CONFIDENCE)
    CANDIDATES_BY_FORM = True

    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        self.tags = pl.Series(model.tags)
        self.wording = rules.Wording(model.tables.get("states"))
        self.pinned, self.pins, self.ceilings = _pins(model.tables["pinned"], self.tags)
        self.vocabulary = vocabulary.from_tables(model.tables, model.tags)
        self.layout, self.weights, self.weight_rows = _matrix(model.tables["weights"], self.tags)
        pairs = self.weights[self.layout.pair_starts[0] :]
        used = np.flatnonzero(pairs.any(1))
        rows = kernel.leads(np.concatenate([self.weights[:1], pairs[used]]))
        index = np.zeros((len(PAIRS), len(self.layout.groups), len(self.layout.groups)), np.int32)
        index.ravel()[used] = np.arange(1, len(used) + 1)
        self.pairs, self._memories = kernel.Pairs(index, appended(rows[:0], 0, rows)), WorkerCache[Folded]()

    def tag(self, text: Sentences) -> Tagging:
        text, own = self._as_read(text)
        tags, confidence = empty(len(text), np.int32), empty(len(text), np.uint8)
        with self._memories.borrowed(self._nothing_folded) as folded:
            forms = self._folded(folded, text.forms)
            tokens = kernel.Text(text.ids, text.sentence_offsets, places(text))
            kernel.tag(tokens, forms, self.pairs, len(self.tags) - 1, tags, confidence)
        return Tagging(tags[own], confidence=confidence[own])

    def _as_read(self, text: Sentences) -> tuple[Sentences, Array | slice]:
        """With contractions written out and headlines in their usual case; and where each token now stands."""
        tables = self.model.tables
        text, own = contractions.expand(text, tables["contractions"])
        if not self.model.settings.get("reads_headlines"):  # a model of format 1 reads as it was taught to
            return replace(text, places=places_with(text, dashes=[])), own
        dictionary = tables.get("dictionary", EMPTY)
        return headlines.in_usual_case(text, self.vocabulary, dictionary, tables["pinned"]["word"]), own

    def _pins_of(self, forms: pl.Series) -> Array:
        """Each form's index in `ceilings`; 0 unless the user pinned it. A lower-case entry pins all spellings."""
        if not self.pinned.count:
            return np.zeros(len(forms), np.int32)
        exact = self.pinned.find(forms)
        return self.pins[np.where(exact >= 0, exact, self.pinned.find(forms.str.to_lowercase()))]

    def _fold(self, features: Array, entries: Array, rows: Array) -> None:
        kernel.fold(features, entries, kernel.Weights(self.weights, self.layout.offsets, self.vocabulary.bias), rows)

    def _nothing_folded(self) -> Folded:
        described, entries = self.vocabulary.describe(pl.Series("form", [], pl.String))
        rows = np.empty((1, kernel.WIDTH, kernel.lanes_for(len(self.tags))), np.int16)
        features, groups = self.layout.encode(with_edge(described))
        self._fold(features, entries, rows)
        return Folded(rows, np.array([[0, *groups, 0]], np.int32))

    def _folded(self, folded: Folded, forms: pl.Series) -> kernel.Forms:
        """The forms' rows where they lie; those that are new are folded first."""
        used = folded.forms.count + 1
        numbers = np.append(folded.forms.add(*utf8_buffers(forms.to_arrow())) + 1, np.int32(0))
        if len(new := pl.Series("form", folded.forms.strings()[used - 1 :])):
            if used + len(new) > len(folded.rows):
                folded.rows = with_room(folded.rows[:used], used + len(new))
            features, groups, entries = self.layout.encode_forms(self.vocabulary, new)
            self._fold(features, entries, folded.rows[used : used + len(new)])
            facts = np.column_stack([np.arange(used, used + len(new)), groups, self._pins_of(new)])
            folded.facts = appended(folded.facts, used, facts)
        return kernel.Forms(folded.facts.take(numbers, axis=0), folded.rows, self.ceilings)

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
        text, own = self._as_read(text)
        rows, bias, _ = self.evidence(text)
        return sum((self.weights[column] for column in rows.T), bias)[own]

    def reasons(self, text: Sentences) -> list[str]:
        chosen, scores = self.tag(text).tags, self.exact_scores(text)
        scores[np.arange(len(chosen)), chosen] = -np.inf
        is_pinned = self._pins_of(text.forms)[text.ids] > 0
        text, own = self._as_read(text)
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
                    why = self.wording.condition(
                        feature, offset, value, there["group"] if offset else PLACE_NAMES[place[token]]
                    )
                parts.append(f"{why} (+{margins[slot]:.1f})")
            reasons.append(f"over {self.model.tags[rival]}: " + "; ".join(parts))
        return reasons

    def decided_by(self, text: Sentences, rules: list[int]) -> list[Array]:
        """No feature decides alone, so these are the tokens where the rule's feature holds and its tag won."""
        chosen, weights = self.tag(text).tags, self.model.tables["weights"]
        text, own = self._as_read(text)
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


def _pins(pinned: pl.DataFrame, tags: pl.Series) -> tuple[StringTable, Array, Array]:
    """The pinned words, the index of each one's ceilings and last that of any other word, and the ceilings."""
    words = StringTable(pinned["word"].cast(pl.String))
    allowed = np.zeros((words.count, len(tags)), bool)
    allowed[words.find(pinned["word"].cast(pl.String)), index_in(pinned["tag"].cast(pl.String), tags)] = True
    sets, pins = np.unique(allowed, axis=0, return_inverse=True)
    return words, np.append(pins + 1, 0), kernel.ceilings_of(np.concatenate([np.ones((1, len(tags)), bool), sets]))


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
