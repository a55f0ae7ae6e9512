"""The interface of a tagger: it turns a model's tables into tags."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.dictionaries.dictionary import NO_ENTRIES, Dictionary
from corpusdb.methods.common import carried
from corpusdb.methods.common.features.annotator import FeatureAnnotator
from corpusdb.methods.common.lemmas import Lemmatiser
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.word_annotator import PairCache, TaggedWords, WordAnnotator
from corpusdb.native.arrays import Array, dictionary_array, dictionary_encode
from corpusdb.native.worker_cache import WorkerCache
from corpusdb.store.columns import READINGS, RULE, TAG, Annotation
from corpusdb.text.sentences import Sentences
from corpusdb.text.spelling import normalise

# In order: one may use what those before it leave.
WORD_ANNOTATORS: tuple[type[WordAnnotator], ...] = (Lemmatiser, FeatureAnnotator)


@dataclass
class Tagging:
    """Per token, an index into the model's tags, and what the method can say about its choice.

    A further field is named like the annotation that it fills.
    """

    tags: Array
    rule: Array | None = None
    confidence: Array | None = None  # in percent


@dataclass
class Candidates:
    """Per token, its ambiguity class as an index into `classes`, and whether the model knows the word."""

    ids: Array
    classes: Sequence[Sequence[str]]
    known: Array
    stages: pl.Series | None = None  # what gave each token its class, where there are several ways


class BaseTagger(ABC):
    """A sentence's tags depend on that sentence and the model alone. One tagger serves several threads."""

    COLUMNS: ClassVar[tuple[Annotation, ...]] = (TAG, RULE)  # those that `tag` fills
    # Whether the tags were found in raw text and given Penn's names by a guess, which holds for English alone.
    BORROWS_NAMES: ClassVar[bool] = False
    CANDIDATES_BY_FORM: ClassVar[bool] = False  # whether a token's candidates depend on its form alone

    def __init__(self, model: LearnedModel) -> None:
        self.model = model
        self.dictionary = model.dictionary or Dictionary.from_entries(NO_ENTRIES)
        self.take_up_annotators()

    def take_up_annotators(self) -> None:
        """Use those that the model has by now. It gains them one by one while it learns."""
        self.annotators = [annotator(self.model, self.dictionary) for annotator in _annotators_of(self.model)]
        self._pair_caches = WorkerCache[PairCache]()

    def __reduce__(self) -> tuple[type["BaseTagger"], tuple[LearnedModel]]:
        return type(self), (self.model,)  # so that a `Model` can be sent to another process

    @classmethod
    def columns_of(cls, model: LearnedModel) -> list[Annotation]:
        """All the columns that tagging with this model adds to a shard."""
        return [*cls.COLUMNS, *(annotator.column for annotator in _annotators_of(model))]

    @abstractmethod
    def tag(self, text: Sentences) -> Tagging:
        """Choose each token's tag. The text has at least one token."""

    @abstractmethod
    def candidates(self, text: Sentences) -> Candidates:
        """The tags that each token could have got."""

    def respelled(self, forms: pl.Series) -> pl.Series:
        """Normalised forms as the method reads them, which may be in today's spelling."""
        return forms

    def written_out(self, text: Sentences) -> tuple[Sentences, Array | slice]:
        """The text with each contraction that the model knows as two words, and where each token now stands."""
        return text, slice(None)

    def reasons(self, text: Sentences) -> list[str]:
        """Why each token got its tag, in plain words. For short texts."""
        rules = self.model.tables["rules"]
        chosen = pl.Series(self.tag(text).rule, dtype=pl.Int32)
        return chosen.replace_strict(rules["rule"], rules["description"], return_dtype=pl.String).to_list()

    def decided_by(self, text: Sentences, rules: list[int]) -> list[Array]:
        """For each rule, the tokens that owe their tag to it."""
        chosen = self.tag(text).rule
        return [np.flatnonzero(chosen == rule) for rule in rules]

    def rules_text(self) -> str | None:
        """The rules as a file that people can edit and `train` can read, if the method has one."""
        return None

    def machine(self, memory: int) -> Any:
        """The tagger as a finite-state machine, if it is one."""
        return None

    def annotate(self, tokens: pa.Table, text: Sentences | None = None) -> pa.Table:
        """Token rows with the model's columns added, as they are stored.

        `text` is the same tokens, if the caller has made it already.
        """
        text = text or Sentences.of_table(tokens, [READINGS])
        tagging = self.tag(text) if len(text) else _nothing_tagged()
        tokens = tokens.append_column(TAG.stored_name, dictionary_array(tagging.tags, self.model.tags))
        for column in self.COLUMNS:
            if column is not TAG:
                tokens = tokens.append_column(column.stored_name, pa.array(getattr(tagging, column.name)))
        if not self.annotators:
            return tokens
        _, written = dictionary_encode(tokens["form"])
        with self._pair_caches.borrowed(lambda: self._new_pair_cache(len(text))) as cache:
            tags = tagging.tags.astype(np.int32, copy=False)
            words = TaggedWords(written, text, tags=tags, tag_names=self.model.tags, cache=cache)
            words.work_out(self.annotators)
            text.pairs = words.pairs  # counting the words needs them too
            for annotator in self.annotators:
                tokens = tokens.append_column(annotator.column.stored_name, annotator.annotate(words))
        return tokens

    def expect_much_text(self) -> None:
        """Take up the words that the model carries now, and not when the first long text comes."""
        with self._pair_caches.borrowed(lambda: self._new_pair_cache(carried.MIN_TOKENS)):
            pass

    def _new_pair_cache(self, tokens: int) -> PairCache:
        """For many tokens, it starts with the pairs that the model carries."""
        cache = PairCache(len(self.annotators))
        pairs = carried.get(self.model, carried.PAIRS, tokens)
        if pairs is None:
            return cache
        columns = []
        for annotator in self.annotators:
            values = self.model.tables[carried.PREFIX + annotator.setting]["value"]
            columns.append(annotator.numbered(values, cache)[pairs[annotator.setting].to_numpy()])
        cache.pairs.numbers(pairs["pair"].to_arrow(), lambda rows: [column[rows] for column in columns])
        return cache

    def carry(self, sample: Sentences) -> None:
        """Give the model, once it has learned everything, the commonest words of a text ready worked out."""
        if not self.annotators:
            return
        text = Sentences(normalise(sample.forms), sample.ids, sample.sentence_offsets)
        cache = PairCache(0)
        tags = self.tag(text).tags.astype(np.int32)
        words = TaggedWords(sample.forms.to_arrow(), text, tags=tags, tag_names=self.model.tags, cache=cache)
        chosen = carried.commonest(words.pairs.ids)
        columns = {"pair": pl.Series(words.keys().take(chosen))}
        for annotator, numbers in zip(self.annotators, words.work_on(self.annotators, chosen), strict=True):
            distinct, rows = np.unique(numbers, return_inverse=True)
            columns[annotator.setting] = pl.Series(rows, dtype=pl.Int32)  # in a table of the annotator's own
            values = annotator.spelled_out(distinct, cache)
            carried.put(self.model, carried.PREFIX + annotator.setting, values.to_frame("value"))
        carried.put(self.model, carried.PAIRS, pl.DataFrame(columns))

    def as_new_words(self, text: Sentences, tags: Array | None = None) -> TaggedWords:
        """A text with its lemmas, and with the given tags or else the model's. All its pairs are new, and in order."""
        chosen = self.tag(text).tags  # which also respells it
        tags = (chosen if tags is None else tags).astype(np.int32)
        words = TaggedWords(text.forms.to_arrow(), text, tags=tags, tag_names=self.model.tags, cache=PairCache(0))
        words.work_on(self.annotators, new=np.arange(len(words.pairs.first_tokens)))
        return words


def _annotators_of(model: LearnedModel) -> list[type[WordAnnotator]]:
    return [annotator for annotator in WORD_ANNOTATORS if annotator.setting in model.settings]


def _nothing_tagged() -> Tagging:
    return Tagging(tags=np.zeros(0, np.int32), rule=np.zeros(0, np.int32), confidence=np.zeros(0, np.uint8))
