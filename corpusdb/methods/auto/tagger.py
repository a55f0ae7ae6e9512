"""Tagging with the student: each token gets the tag that scores best in its five-word window.

`tag` is the quick way, in small integers (see `kernel.py`). What explains it works from the weights as they are stored.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import polars as pl

from corpusdb.methods.auto import contractions, kernel, weights
from corpusdb.methods.auto.contractions import Rewritten
from corpusdb.methods.auto.explanation import Explanation
from corpusdb.methods.auto.folding import FoldedForms, pairs_for_kernel
from corpusdb.methods.auto.headlines import HeadlineReader
from corpusdb.methods.auto.pins import NOT_PINNED, Pins
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.auto.wording import Wording
from corpusdb.methods.common import carried
from corpusdb.methods.common.lexicons import classes_of
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.respelling import Respeller
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.native.arrays import Array, pooled_empty
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.store.columns import CONFIDENCE, TAG
from corpusdb.text.casing import places, places_with
from corpusdb.text.sentences import Sentences, index_in

CANDIDATE_SHARE = 0.02  # the probability from which a tag counts among a word's candidates


class Tagger(BaseTagger):
    COLUMNS = (TAG, CONFIDENCE)
    CANDIDATES_BY_FORM = True

    def __init__(self, model: LearnedModel) -> None:
        tables = model.tables
        self.tags = pl.Series(model.tags)
        with ThreadPoolExecutor(1) as meanwhile:  # one sentence takes far less time to tag than these to build
            vocabulary = meanwhile.submit(Vocabulary.from_tables, tables, model.tags)
            self.weights = weights.from_table(tables["weights"], self.tags)
            self._pairs = pairs_for_kernel(self.weights)
            super().__init__(model)
        self.vocabulary = vocabulary.result()
        self.pins = Pins(tables["pinned"], self.tags)
        self.wording = Wording(tables.get("states"))
        self._respeller = Respeller(tables["spellings"], model.letters, self.dictionary)
        self.headlines = HeadlineReader(self.vocabulary, self.dictionary, tables["pinned"]["word"])
        self._caches = WorkerCache[FoldedForms]()

    def tag(self, text: Sentences) -> Tagging:
        text, original_tokens = self._as_read(text)
        tokens = kernel.Text(text.ids, text.sentence_offsets, places(text))
        output = kernel.Output(tags=pooled_empty(len(text), np.int32), confidence=pooled_empty(len(text), np.uint8))
        last_tag = len(self.tags) - 1
        with self._caches.borrowed(lambda: self._new_cache(len(text))) as folded:
            kernel.tag(tokens, folded.for_kernel(text.forms), self._pairs, last_tag, output)
        return Tagging(output.tags[original_tokens], confidence=output.confidence[original_tokens])

    def expect_much_text(self) -> None:
        with self._caches.borrowed(lambda: self._new_cache(carried.MIN_TOKENS)):
            super().expect_much_text()

    def _new_cache(self, tokens: int) -> FoldedForms:
        """For many tokens, it starts with the forms that the model carries."""
        folded = FoldedForms(self.vocabulary, self.weights, self.pins)
        table = carried.get(self.model, carried.FOLDED_FORMS, tokens)
        if table is not None:
            folded.add_table(table)
        return folded

    def carry(self, sample: Sentences) -> None:
        super().carry(sample)
        forms = self._in_todays_spelling(sample).forms.gather(carried.commonest(sample.ids))
        with self._caches.borrowed(lambda: self._new_cache(tokens=0)) as folded:
            carried.put(self.model, carried.FOLDED_FORMS, folded.to_table(forms))

    def respelled(self, forms: pl.Series) -> pl.Series:
        return self._respeller(forms)

    def _in_todays_spelling(self, text: Sentences) -> Sentences:
        """The text in today's spelling. The given one keeps those forms, for its lemmas and features."""
        if text.respelled is None:
            text.respelled = self.respelled(text.forms)
        if text.respelled is text.forms:
            return text
        return replace(text, forms=text.respelled, places=places(text))

    def written_out(self, text: Sentences) -> Rewritten:
        return contractions.expand(self._in_todays_spelling(text), self.model.tables["contractions"])

    def _as_read(self, text: Sentences) -> Rewritten:
        """The text in today's spelling, with its contractions written out, and its headlines in their usual case."""
        text, original_tokens = self.written_out(text)
        if self.model.settings["reads_headlines"]:
            return Rewritten(self.headlines.in_usual_case(text), original_tokens)
        # A model that was not taught to read headlines was not taught that a speaker's dash opens a sentence either.
        return Rewritten(replace(text, places=places_with(text, dashes=[])), original_tokens)

    def _explain(self, text: Sentences) -> tuple[Explanation, Array]:
        """The explanation of the text as it is read, and where each of the given text's tokens stands in it."""
        text, original_tokens = self._as_read(text)
        return Explanation(text, self.vocabulary, self.weights), np.arange(len(text))[original_tokens]

    def exact_scores(self, text: Sentences) -> Array:
        """[token, tag] in floating point: what `tag` approximates, but for pinned words."""
        explanation, tokens = self._explain(text)
        return explanation.scores()[tokens]

    def reasons(self, text: Sentences) -> list[str]:
        """For each token, the features that most favour its tag over the best other one."""
        tags = self.tag(text).tags
        explanation, tokens = self._explain(text)
        scores = explanation.scores()[tokens]
        scores[np.arange(len(tags)), tags] = -np.inf
        rivals = scores.argmax(1)
        are_pinned = self.pins.sets_of(self._in_todays_spelling(text).forms)[text.ids] != NOT_PINNED

        reasons = []
        for token, tag, rival, is_pinned in zip(tokens, tags, rivals, are_pinned, strict=True):
            parts = ["your lexicon pins the word"] if is_pinned else []
            for condition, margin in explanation.reasons(token, tag, rival):
                why = self.wording.as_reason(condition) if condition else f"the lexicon prefers {self.model.tags[tag]}"
                parts.append(f"{why} (+{margin:.1f})")
            reasons.append(f"over {self.model.tags[rival]}: " + "; ".join(parts))
        return reasons

    def decided_by(self, text: Sentences, rules: list[int]) -> list[Array]:
        """No feature decides alone, so these are the tokens where the rule's feature holds and its tag won."""
        tags = self.tag(text).tags
        explanation, tokens = self._explain(text)
        active_rows = explanation.active_rows[tokens]
        table = self.model.tables["weights"]
        decided = []
        for rule in rules:
            line = table["rule"].index_of(rule) or 0
            has_feature = (active_rows == self.weights.row_of_line[line]).any(1)
            has_tag = tags == self.tags.index_of(table["tag"][line])
            decided.append(np.flatnonzero(has_feature & has_tag))
        return decided

    def candidates(self, text: Sentences) -> Candidates:
        """A word's likely tags in the lexicon or, if it has none there, those of the pattern that it matches."""
        text = self._in_todays_spelling(text)
        lexicon = self.model.tables["lexicon"]
        likely = lexicon.filter(pl.col("word").is_in(text.words.implode()), pl.col("weight") >= CANDIDATE_SHARE)
        known = classes_of(likely)
        classes = [tags.split() for tags in [*known["tags"], *self._classes_of_patterns()]]

        as_known = index_in(text.words, known["word"])
        is_known = as_known >= 0
        patterns = np.maximum(self.vocabulary.find(text.words, as_unseen=True) - self.vocabulary.word_count, 0)
        class_of_form = np.where(is_known, as_known, len(known) + patterns)
        return Candidates(class_of_form[text.ids], classes, is_known[text.ids])

    def _classes_of_patterns(self) -> list[str]:
        """Each pattern's likely tags, joined by spaces; all tags if nothing is known of it."""
        shares = self.model.tables["shares"]
        classes = []
        for entry in range(self.vocabulary.word_count, len(self.vocabulary.entries)):
            likely = shares.filter(pl.col("row") == entry, pl.col("weight") >= CANDIDATE_SHARE)["tag"]
            classes.append(" ".join(likely if len(likely) else self.tags))
        return classes
