"""The interface of an annotation that is worked out after tagging, once for each distinct pair of form and tag."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.native.pairs import pairs_of
from corpusdb.native.string_memo import StringMemo
from corpusdb.native.worker_cache import Cache
from corpusdb.store.columns import Annotation
from corpusdb.text.sentences import Sentences

C = TypeVar("C", bound=Cache)
_CACHE_WEIGHT = 4  # the cache counts so many times its size, and so takes a quarter of what the tagger's may


class PairCache:
    """The pairs of form and tag that have been met, and what each annotator keeps about them."""

    def __init__(self, annotator_count: int) -> None:
        # Each pair is "form tag", and has a number from each annotator.
        self.pairs = StringMemo(*np.zeros((annotator_count, 0), np.int32))
        self._parts: dict[type, Any] = {}

    def part(self, kind: type[C], new: Callable[[], C]) -> C:
        """What an annotator keeps, by its class. `new` makes it, if there is none yet."""
        if kind not in self._parts:
            self._parts.setdefault(kind, new())  # another thread may have come first
        return self._parts[kind]

    @property
    def nbytes(self) -> int:
        return _CACHE_WEIGHT * (self.pairs.nbytes + sum(part.nbytes for part in list(self._parts.values())))


class TaggedWords:
    """A tagged text, as its distinct pairs of form and tag. Only the `new` ones need work: the cache has the others."""

    def __init__(self, written: pa.Array, text: Sentences, tags: Array, tag_names: list[str], cache: PairCache) -> None:
        """`written` is `text.forms` as the source spells them, and `tags` has each token's index in `tag_names`."""
        self.text = text
        self.tags = tags
        self.pairs = pairs_of(text.ids, len(text.forms), tags)
        self.cache = cache
        self._pair_forms = text.ids[self.pairs.first_tokens]
        self._pair_tags = tags[self.pairs.first_tokens]
        self._spellings = written.cast(pa.large_string()).take(self._pair_forms)
        self._tag_names = tag_names
        self.numbers: dict[WordAnnotator, Array] = {}  # what each annotator has worked out for each pair
        self.new_lemmas: pl.Series | None = None  # left by the lemmatiser

    def keys(self) -> pa.Array:
        """Each pair as the cache spells it."""
        endings = pa.array([f" {name}" for name in self._tag_names], pa.large_string()).take(self._pair_tags)
        return pc.binary_join_element_wise(self._spellings, endings, pa.scalar("", pa.large_string()))

    def work_out(self, annotators: Sequence["WordAnnotator"]) -> None:
        """Fill in `numbers`, from the cache and by letting the annotators work on the new pairs."""
        codes = self.cache.pairs.numbers(self.keys(), partial(self.work_on, annotators))
        columns = self.cache.pairs.columns
        self.numbers = {annotator: column[codes] for annotator, column in zip(annotators, columns, strict=True)}

    def work_on(self, annotators: Sequence["WordAnnotator"], new: Array) -> list[Array]:
        """Take some of the pairs as the new ones, and return each annotator's numbers for them."""
        self._new_forms = self._pair_forms[new]
        self.new_written = pl.Series(self._spellings.take(new))
        self.new_tags = self._pair_tags[new]
        return [annotator.work_out(self) for annotator in annotators]

    @cached_property
    def new_forms(self) -> pl.Series:
        return self.text.forms.gather(self._new_forms)

    @cached_property
    def new_respelled(self) -> pl.Series:
        """`new_forms` in today's spelling."""
        return self.new_forms if self.text.respelled is None else self.text.respelled.gather(self._new_forms)


class Reader(Protocol):
    """What an annotator that is learning may ask of a tagger. `BaseTagger` explains it."""

    dictionary: Dictionary

    def as_new_words(self, text: Sentences, tags: Array | None = None) -> TaggedWords: ...


class WordAnnotator(ABC):
    """Computes one stored column after tagging. List a subclass in `WORD_ANNOTATORS`, in `tagger.py`."""

    column: ClassVar[Annotation]
    setting: ClassVar[str]  # the key in a model's settings that shows that the model gives this column

    def __init__(self, model: LearnedModel, dictionary: Dictionary) -> None:
        self.model = model
        self.dictionary = dictionary

    @classmethod
    def learn(cls, model: LearnedModel, data: TrainingData, new_tagger: Callable[[], Reader]) -> None:
        """Add what annotating will need to a model that its method has just learned; nothing, if it cannot be done.

        `new_tagger` makes a tagger of the model as it stands.
        """
        model.settings[cls.setting] = True

    def work_out(self, words: TaggedWords) -> Array:
        """A number for each new pair, as int32. It is cached, and `annotate` finds it in `words.numbers[self]`."""
        return np.zeros(len(words.new_tags), np.int32)

    def spelled_out(self, numbers: Array, cache: PairCache) -> pl.Series:
        """Numbers from `work_out` as a model carries them, which must not depend on the cache."""
        return pl.Series(numbers)

    def numbered(self, spelled_out: pl.Series, cache: PairCache) -> Array:
        """The reverse of `spelled_out`, for another cache."""
        return spelled_out.to_numpy()

    @abstractmethod
    def annotate(self, words: TaggedWords) -> pa.Array:
        """The column as it is stored, with a value for each token."""
