"""The columns of a shard's tokens. Each annotation that a model can add is declared here, once.

The view `tagged`, CQL, `--by`, the exports and `Model.annotate` all follow from `ANNOTATIONS`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import one_chunk

CORE_COLUMNS = ["doc_id", "sentence", "position", "form", "start", "space_after"]  # every shard has these
READINGS = "readings"  # an analyser's readings: the one input column that learners and taggers may see


class Storage:
    """How an annotation's values lie in a file. The default is as they are."""

    sql_type: ClassVar[str]
    arrow_type: ClassVar[pa.DataType]
    needs: ClassVar[tuple[str, ...]] = ()  # the core columns that decoding reads

    def sql(self, table: str, column: str) -> str:
        """The expression that decodes a stored column in SQL."""
        return f"{table}.{column}"

    def decode(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        """The same in Arrow. Strings come as a dictionary array."""
        return stored

    def coded(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        """The same values, as a dictionary array wherever that takes no work. Its entries may repeat, or be null."""
        return self.decode(stored, tokens)


class Strings(Storage):
    """Text, stored as a dictionary and a code for each token."""

    sql_type = "varchar"
    arrow_type = pa.string()

    def decode(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        return _as_dictionary(stored)


class StringsUnlessForm(Strings):
    """Text that mostly equals the form. There it is stored as null, which takes next to no space."""

    needs = ("form",)

    def sql(self, table: str, column: str) -> str:
        return f"coalesce({table}.{column}, {table}.form)"

    def decode(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        forms = _as_dictionary(one_chunk(tokens["form"]))
        own = _as_dictionary(stored)
        own_codes = own.indices.fill_null(-1).to_numpy()
        codes = np.where(own_codes < 0, forms.indices.to_numpy(), own_codes + np.int32(len(forms.dictionary)))
        values = pa.concat_arrays([forms.dictionary, own.dictionary])
        return pa.DictionaryArray.from_arrays(codes, values, safe=False)


@dataclass(frozen=True)
class PartOfStrings(Strings):
    """Text that shares a stored column with other text, which it all but determines. Apart, they take twice the space.

    A space separates the parts, and an empty or missing one is null.
    """

    index: int

    def sql(self, table: str, column: str) -> str:
        return f"nullif(split_part({table}.{column}, ' ', {self.index + 1}), '')"

    def decode(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        parts = self.coded(stored, tokens)
        distinct = parts.dictionary.dictionary_encode()
        return pa.DictionaryArray.from_arrays(distinct.indices.take(parts.indices), distinct.dictionary, safe=False)

    def coded(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        whole = _as_dictionary(stored)
        parts = [(text + " " * self.index).split(" ")[self.index] or None for text in whole.dictionary.to_pylist()]
        return pa.DictionaryArray.from_arrays(whole.indices, pa.array(parts, pa.string()), safe=False)


class Integers(Storage):
    sql_type = "integer"
    arrow_type = pa.int32()


class Percentages(Storage):
    """A share from 0 to 1, stored as a whole percentage in one byte."""

    sql_type = "double"
    arrow_type = pa.float64()

    def sql(self, table: str, column: str) -> str:
        return f"{table}.{column} / 100"

    def decode(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        return pa.array(stored.to_numpy() / 100)

    def coded(self, stored: pa.Array, tokens: pa.Table) -> pa.Array:
        shares = self.decode(pa.array(np.arange(101)), tokens)
        return pa.DictionaryArray.from_arrays(stored, shares)


@dataclass(frozen=True)
class Annotation:
    """A column that a model adds to tokens."""

    name: str  # in the view `tagged`, in exports and in Python
    description: str
    storage: Storage
    stored_as: str = ""  # its name in a file, where that must differ from a gold column's
    cql_names: tuple[str, ...] = ()  # with none, it cannot be searched
    conllu_fields: tuple[str, ...] = ()  # where CoNLL-U has it; also the gold columns that it corresponds to
    is_per_word: bool = False  # whether form and tag decide it, so that a shard's word counts can hold it

    @property
    def stored_name(self) -> str:
        return self.stored_as or self.name

    @property
    def is_text(self) -> bool:
        return isinstance(self.storage, Strings)

    @property
    def columns_to_read(self) -> list[str]:
        """The stored columns that `values` needs."""
        return [*self.storage.needs, self.stored_name]

    def is_in(self, tokens: pa.Table) -> bool:
        return self.stored_name in tokens.column_names

    def values(self, tokens: pa.Table) -> pa.Array:
        """Each token's value, from rows as they are stored. All are null if the model gave no such column."""
        if self.is_in(tokens):
            return self.storage.decode(one_chunk(tokens[self.stored_name]), tokens)
        nulls = pa.nulls(len(tokens), self.storage.arrow_type)
        return nulls.dictionary_encode() if self.is_text else nulls

    def coded_values(self, tokens: pa.Table) -> pa.Array:
        """The same for a writer that takes any dictionary array, and nulls of no type."""
        if self.is_in(tokens):
            return self.storage.coded(one_chunk(tokens[self.stored_name]), tokens)
        return pa.nulls(len(tokens))

    def sql(self, table: str) -> str:
        """Its value in SQL, where `table` is the alias of the stored rows."""
        return self.storage.sql(table, self.stored_name)


TAG = Annotation(
    "tag",
    "The tag that the model chose.",
    Strings(),
    cql_names=("tag", "pos"),
    conllu_fields=("upos", "xpos"),  # the first for UD's tags, and the second for any others
    is_per_word=True,
)
RULE = Annotation("rule", "The rule that decided, for methods that have one; see rules.", Integers())
CONFIDENCE = Annotation(
    "confidence",
    "The model's probability for the tag, in steps of 0.01, for methods that have one.",
    Percentages(),
)
LEMMA = Annotation(
    "lemma",
    "The lemma that the model gives this form and tag; null for a model that has no lemmas.",
    StringsUnlessForm(),
    stored_as="model_lemma",
    cql_names=("lemma",),
    conllu_fields=("lemma",),
    is_per_word=True,
)
FEATURES = Annotation(
    "features",
    "The morphological features, as in CoNLL-U: Number=Sing|Tense=Past. Null for a word or a model that has none.",
    PartOfStrings(0),
    stored_as="morphology",
    cql_names=("features", "feats"),
    conllu_fields=("feats",),
)
FINE_TAG = Annotation(
    "fine_tag",
    "In English, the tag of the Penn Treebank; else null.",
    PartOfStrings(1),
    stored_as="morphology",
    cql_names=("fine_tag", "xpos"),
    conllu_fields=("xpos",),
)
NO_VALUE = "_"  # stands for null where a value must be text, as in CoNLL-U
# In the order of the view and the exports. A new one goes last, since programs may count columns.
ANNOTATIONS = (TAG, RULE, CONFIDENCE, LEMMA, FEATURES, FINE_TAG)


def annotations_among(stored_names: Iterable[str]) -> list[Annotation]:
    """The annotations that a model's `columns`, or a table's column names, hold."""
    names = set(stored_names)
    return [annotation for annotation in ANNOTATIONS if annotation.stored_name in names]


def _as_dictionary(strings: pa.Array) -> pa.DictionaryArray:
    return strings if pa.types.is_dictionary(strings.type) else strings.dictionary_encode()
