"""A shard: whole sentences in corpus order, kept in a few immutable files. It is the unit of all work."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import msgspec
import numpy as np
import pyarrow as pa
from msgspec import Struct

from corpusdb.native.arrays import Array
from corpusdb.store.files import File, fingerprint, read_table, scan_tokens

# doc_id = source number × IDS_PER_SOURCE + the line or row where the document starts.
IDS_PER_SOURCE = 10**10
NAME_LENGTH = 20


class DeletionVector(Struct, frozen=True):
    """The documents of a shard that `--unique` hides. They stay in its files, and readers leave them out."""

    file: File  # their doc_ids
    documents: int  # those that start in the shard
    sentences: int
    tokens: int


class LiveRows(Struct, frozen=True):
    """A file of a shard's rows, less those of its hidden documents."""

    file: File
    hidden: File | None = None

    @property
    def key(self) -> str:
        """What `Corpus.counts` files their word counts under."""
        return f"{self.file.path} {self.hidden.path}" if self.hidden else self.file.path

    def read(self, root: Path, columns: Sequence[str] | None = None, *, encoded: bool = False) -> pa.Table:
        """As `read_table`, without the hidden rows."""
        return self._read_with(partial(read_table, encoded=encoded), root, columns)

    def scan(self, root: Path, columns: Sequence[str] | None = None) -> pa.Table:
        """As `scan_tokens`, without the hidden rows."""
        return self._read_with(scan_tokens, root, columns)

    def _read_with(self, read: Callable[..., pa.Table], root: Path, columns: Sequence[str] | None) -> pa.Table:
        if not self.hidden:
            return read(root, self.file, columns)
        if columns and "doc_id" not in columns:
            return self._read_with(read, root, [*columns, "doc_id"]).drop_columns("doc_id")
        table = read(root, self.file, columns)
        hidden = read_table(root, self.hidden)["doc_id"].to_numpy()
        return table.filter(~rows_of(hidden, table["doc_id"].to_numpy()))


class Shard(Struct, omit_defaults=True):
    """Whole sentences in corpus order, with the documents that start among them."""

    tokens: File  # where a model has tagged the shard, mostly that model's file
    documents: File
    sentences: int
    sources: list[int]
    # The token columns that the input brought, such as gold tags.
    input_columns: list[str] = msgspec.field(default_factory=list, name="annotations")
    metadata: dict[str, str] = {}  # the user's document columns and their kinds
    rejects: File | None = None
    name: str = ""  # its key in the corpus, which stays when `tokens` is replaced
    hashes: File | None = None  # of its documents' texts, once they have been made
    hidden: DeletionVector | None = None
    languages: dict[str, int] = {}  # its documents, by their detected language
    lang: str = ""  # in a feed, that of the corpus which it belongs to

    def __post_init__(self) -> None:
        self.name = self.name or fingerprint(self.sources, self.files())[:NAME_LENGTH]

    def files(self) -> list[File]:
        """What was read from the input. These can be made again only by loading it again."""
        return [file for file in (self.tokens, self.documents, self.rejects) if file]

    def derived_files(self) -> list[File]:
        """What any job can work out again from the others."""
        return [file for file in (self.hashes, self._hidden_file) if file]

    def live_rows(self, file: File | None = None) -> LiveRows:
        """What counts of one of its files, by default of `tokens`."""
        return LiveRows(file or self.tokens, self._hidden_file)

    @property
    def _hidden_file(self) -> File | None:
        return self.hidden.file if self.hidden else None

    @property
    def size(self) -> int:
        """Its tokens that are not hidden."""
        return self.tokens.rows - (self.hidden.tokens if self.hidden else 0)

    @property
    def live_sentences(self) -> int:
        return self.sentences - (self.hidden.sentences if self.hidden else 0)

    @property
    def live_documents(self) -> int:
        return self.documents.rows - (self.hidden.documents if self.hidden else 0)

    def among(self, doc_ids: Array) -> Array:
        """Of some sorted doc_ids, those that may lie in this shard, going by its sources."""
        limits = np.array([min(self.sources), max(self.sources) + 1]) * IDS_PER_SOURCE
        first, end = np.searchsorted(doc_ids, limits)
        return doc_ids[first:end]


def rows_of(documents: Array, doc_ids: Array) -> Array:
    """A mask of the rows that belong to some documents. Both lists of ids are sorted."""
    begins = np.searchsorted(doc_ids, documents, side="left")
    ends = np.searchsorted(doc_ids, documents, side="right")
    edges = np.column_stack([begins, ends]).ravel()
    run_lengths = np.diff(edges, prepend=0, append=len(doc_ids))
    is_inside = np.arange(len(run_lengths)) % 2 == 1  # the runs are outside and inside a document by turns
    return np.repeat(is_inside, run_lengths)


def doc_ids_in(root: Path, files: Sequence[File]) -> Array:
    """The column `doc_id` of some files, end to end."""
    parts = [read_table(root, file, ["doc_id"])["doc_id"].to_numpy() for file in files]
    return np.concatenate([np.zeros(0, np.int64), *parts])


def spans_of(tokens: pa.Table, doc_ids: Array) -> tuple[Array, Array]:
    """Each document's first row among a shard's tokens, and its number of rows. `doc_ids` are all that start there."""
    starts = np.searchsorted(tokens["doc_id"].to_numpy(), doc_ids)
    return starts, np.diff(starts, append=len(tokens))
