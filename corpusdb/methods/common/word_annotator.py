"""The interface of an annotation that follows from a word's form and tag, whichever method chose the tag."""

from abc import ABC, abstractmethod
from typing import ClassVar

import pyarrow as pa

from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.store.columns import Annotation
from corpusdb.text.sentences import Sentences


class WordAnnotator(ABC):
    """Computes one column after tagging. List a subclass in `WORD_ANNOTATORS`, in `tagger.py`."""

    column: ClassVar[Annotation]
    setting: ClassVar[str]  # the key in a model's settings that shows that the model gives this column

    def __init__(self, model: LearnedModel) -> None:
        self.model = model

    @classmethod
    def learn(cls, model: LearnedModel, data: TrainingData) -> None:
        """Add what annotating will need to a model that its method has just learned; nothing, if it cannot be done."""
        model.settings[cls.setting] = True

    @abstractmethod
    def annotate(self, written: pa.Array, text: Sentences, tags: Array) -> pa.Array:
        """The column as it is stored, with a value for each token.

        `written` is `text.forms` as the source spells them, and `tags` has each token's index in the model's tags.
        """
