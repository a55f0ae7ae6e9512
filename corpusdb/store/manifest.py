"""The manifest: the one file that says what the warehouse holds. Swapping it is the commit."""

import bisect
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa
from msgspec import Struct

from corpusdb.errors import CorpusdbError, UsageError, unknown
from corpusdb.store import layout
from corpusdb.store.files import File, fingerprint, read_table, write_atomically
from corpusdb.store.layout import MANIFEST

FORMAT_VERSION = 2
# doc_id = source number × IDS_PER_SOURCE + the line or row where the document starts.
IDS_PER_SOURCE = 10**10


class Source(Struct, omit_defaults=True):
    """One input file, or one member of an archive."""

    number: int
    path: str
    stamp: tuple[int, int, int]  # size, mtime and ctime when it was last seen; for an object, size and ETag
    digest: str  # of its decompressed bytes
    format: str
    encoding: str
    tokeniser: str
    member: str = ""
    guessed: bool = False  # whether the encoding is a guess
    options: dict[str, str] = {}  # the reading options that the user gave for it
    shards: list[str] = []
    label: str = ""  # the id of its one document, in a format that has no ids
    commit: int = 0  # that last changed its documents

    @property
    def key(self) -> str:
        return f"{self.path}/{self.member}" if self.member else self.path


class DeletionVector(Struct, frozen=True):
    """The documents of a shard that `--unique` hides."""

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
        return f"{self.file.path} {self.hidden.path}" if self.hidden else self.file.path

    def read(self, root: Path, columns: Sequence[str] | None = None, *, encoded: bool = False) -> pa.Table:
        if not self.hidden:
            return read_table(root, self.file, columns, encoded=encoded)
        extra = ["doc_id"] if columns and "doc_id" not in columns else []
        table = read_table(root, self.file, columns and [*columns, *extra], encoded=encoded)
        hidden = read_table(root, self.hidden)["doc_id"].to_numpy()
        return table.drop_columns(extra).filter(~rows_of(hidden, table["doc_id"].to_numpy()))


def rows_of(documents: np.ndarray, doc_ids: np.ndarray) -> np.ndarray:
    """Which rows belong to some documents. Both lists of ids are sorted."""
    edges = np.stack([np.searchsorted(doc_ids, documents, side=side) for side in ("left", "right")], 1).ravel()
    return np.repeat(np.arange(len(edges) + 1) % 2 == 1, np.diff(edges, prepend=0, append=len(doc_ids)))


class Shard(Struct, omit_defaults=True):
    """Whole sentences in corpus order, with the documents that start among them."""

    tokens: File  # where a model has tagged the shard, mostly that model's file
    documents: File
    sentences: int
    sources: list[int]
    # the token columns that the input brought, such as gold tags
    input_columns: list[str] = msgspec.field(default_factory=list, name="annotations")
    metadata: dict[str, str] = {}  # the user's document columns and their kinds
    rejects: File | None = None
    name: str = ""  # its key in the corpus, which stays when `tokens` is replaced
    hashes: File | None = None  # of its documents' texts, once they have been made
    hidden: DeletionVector | None = None

    def __post_init__(self) -> None:
        self.name = self.name or fingerprint(self.sources, self.files())[:20]

    def files(self) -> list[File]:
        return [self.tokens, self.documents] + ([self.rejects] if self.rejects else [])

    def live_rows(self, file: File | None = None) -> LiveRows:
        """What counts of one of its files, by default of `tokens`."""
        return LiveRows(file or self.tokens, self.hidden.file if self.hidden else None)

    @property
    def size(self) -> int:
        """Its tokens that are not hidden."""
        return self.tokens.rows - (self.hidden.tokens if self.hidden else 0)


class Skipped(Struct, frozen=True):
    """Why a whole file was left out."""

    line: int | None
    reason: str


class Sheet(Struct, frozen=True):
    """The table that `--metadata` names."""

    path: str
    matched: str  # a fingerprint of the file and the documents, when they were last matched
    table: File  # a row per document that it describes
    kinds: dict[str, str]


class Corpus(Struct):
    lang: str
    sources: list[Source] = []
    shards: dict[str, Shard] = {}
    next_source: int = 0
    source_table: File | None = None  # `sources` again, for SQL
    tagged: dict[str, dict[str, File]] = {}  # model → shard → its tokens with their tags
    counts: dict[str, File] = {}  # the key of shown tokens → their word counts, where they have been made
    home: str = ""  # the warehouse's path when the sources' paths were last checked
    skipped: dict[str, Skipped] = {}  # by the file's key
    skipped_table: File | None = None  # `skipped` again, for SQL
    archives: dict[str, tuple[tuple[int, int, int], list[str]]] = {}  # a tar archive's stamp, and all its members
    tokeniser: dict[str, Any] | None = None  # learned from a treebank; it stands in for the pack's
    sheet: Sheet | None = None
    unique: str = "none"  # or the thing in which no two shown documents are alike: id or text
    duplicates: int = 0
    compared: str = ""  # a fingerprint of all that `duplicates` and the shards' `hidden` follow from
    revived: File | None = None  # the documents that were once hidden, and the commits that showed them again

    def __post_init__(self) -> None:
        for name, shard in self.shards.items():
            shard.name = name  # format 1 has only the key

    def source(self, number: int) -> Source:
        return self.sources[bisect.bisect_left(self.sources, number, key=lambda source: source.number)]

    def counts_of(self, tokens: LiveRows) -> File | None:
        return self.counts.get(tokens.key)

    def token_files(self) -> Iterator[LiveRows]:
        yield from (shard.live_rows() for shard in self.shards.values())
        for model in self.tagged:
            yield from self.tagged_by(model)

    def tagged_by(self, model: str) -> list[LiveRows]:
        return [self.shards[name].live_rows(file) for name, file in self.tagged[model].items()]

    def tokens_tagged_by(self, model: str) -> int:
        return sum(self.shards[name].size for name in self.tagged.get(model, {}))

    def tidy(self) -> None:
        """Forget the tags and the counts of what the corpus no longer holds."""
        for tagged in self.tagged.values():
            for name in tagged.keys() - self.shards.keys():
                del tagged[name]
        self.counts = {file.key: counts for file in self.token_files() if (counts := self.counts_of(file))}

    @property
    def tokens(self) -> int:
        return sum(shard.size for shard in self.shards.values())

    @property
    def documents(self) -> int:
        return sum(s.documents.rows - (s.hidden.documents if s.hidden else 0) for s in self.shards.values())

    @property
    def sentences(self) -> int:
        return sum(s.sentences - (s.hidden.sentences if s.hidden else 0) for s in self.shards.values())

    def ordered_shards(self) -> list[Shard]:
        names = dict.fromkeys(name for source in self.sources for name in source.shards)
        return [self.shards[name] for name in names]


class StoredModel(Struct):
    method: str
    version: int
    lang: str
    corpora: list[str]
    options: dict[str, Any]  # what the user asked for
    settings: dict[str, Any]  # what the tagger needs beside the tables
    tables: dict[str, File]
    tags: list[str]
    tokeniser: dict[str, Any]
    columns: list[str]  # the columns that it adds to a tagged shard
    tokens: int
    words: int
    trained_at: str
    seconds: float
    commit: int = 0  # that last changed its tags
    # whether `tokeniser` was learned from a treebank
    has_gold_tokeniser: bool = msgspec.field(default=False, name="cuts_as_gold")
    learned_from: dict[str, str] = {}  # checksums of the files that its options name, and of its gold corpus

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.method, self.settings, self.tags, self.tables)


class Manifest(Struct):
    format_version: int = FORMAT_VERSION
    commit: int = 0
    corpora: dict[str, Corpus] = {}
    models: dict[str, StoredModel] = {}
    damaged: list[str] = []  # live files that `verify` found wrong, until a job rebuilds them

    def corpus(self, name: str) -> Corpus:
        if name not in self.corpora:
            raise unknown("corpus", name, self.corpora, "Load one with `corpusdb load`.")
        return self.corpora[name]

    def model(self, name: str) -> StoredModel:
        if name not in self.models:
            raise unknown("model", name, self.models, "Train one with `corpusdb train`.")
        return self.models[name]

    def corpus_name(self, given: str | None) -> str:
        """A name may be left out where only one is possible."""
        return given or _only("corpus", list(self.corpora), "Load one with `corpusdb run`.")

    def model_name(self, given: str | None, corpus: str | None = None) -> str:
        taggers = list(self.corpus(corpus).tagged) if corpus else []
        return given or _only("model", taggers or list(self.models), "Train one with `corpusdb run`.")

    def files(self) -> Iterator[File]:
        """Every live file."""
        for corpus in self.corpora.values():
            for shard in corpus.shards.values():
                yield from shard.files()
                yield from filter(None, (shard.hashes, shard.hidden.file if shard.hidden else None))
            for tagged in corpus.tagged.values():
                yield from tagged.values()
            yield from corpus.counts.values()
            yield from [corpus.sheet.table] if corpus.sheet else []
            yield from filter(None, (corpus.source_table, corpus.skipped_table, corpus.revived))
        for model in self.models.values():
            yield from model.tables.values()


def _only(kind: str, names: list[str], remedy: str) -> str:
    if len(names) > 1:
        raise UsageError(f"say which {kind}, with --{kind}: {', '.join(sorted(names))}.")
    if not names:
        raise UsageError(f"the warehouse has no {kind}. {remedy}")
    return names[0]


class _Header(Struct):
    format_version: int


def read(root: Path) -> Manifest:
    """The last commit; an empty manifest where there is none yet. Format 1 reads as format 2 with no counts."""
    try:
        return decode(root / MANIFEST)
    except FileNotFoundError:
        if not layout.has_committed(root):
            return Manifest()
    except NotADirectoryError:
        raise UsageError(f"{root} is a file. A warehouse is a folder; name one with --warehouse.") from None
    if not (root / MANIFEST).exists():  # or else the first commit has just been made
        raise layout.lost_manifest(root)
    return decode(root / MANIFEST)


def decode(path: Path) -> Manifest:
    data = path.read_bytes()
    try:
        version = msgspec.json.decode(data, type=_Header).format_version
        if version > FORMAT_VERSION:
            raise CorpusdbError(
                f"{path.parent} has format version {version}, newer than the version {FORMAT_VERSION} that this "
                "corpusdb reads. Upgrade corpusdb."
            )
        return msgspec.json.decode(data, type=Manifest)
    except msgspec.DecodeError as error:
        raise CorpusdbError(
            f"{path} is damaged or not a corpusdb manifest ({error}). Restore it from a copy."
        ) from None


def stamp(after: Manifest, before: Manifest) -> None:
    """Number a new commit, and mark the sources and models that it changes, for `export --since`."""

    def content(source: Source) -> tuple[Any, ...]:
        return source.number, source.digest, source.options, source.tokeniser, source.label

    after.commit = before.commit + 1
    for name, corpus in after.corpora.items():
        earlier = {source.number: source for source in before.corpora.get(name, Corpus("")).sources}
        for source in corpus.sources:
            was = earlier.get(source.number)
            source.commit = was.commit or before.commit if was and content(was) == content(source) else after.commit
    for name, model in after.models.items():
        old = before.models.get(name)
        model.commit = old.commit or before.commit if old and old.fingerprint == model.fingerprint else after.commit


def write(root: Path, manifest: Manifest) -> None:
    write_atomically(root / MANIFEST, msgspec.json.encode(manifest))


def check_name(kind: str, name: str) -> str:
    if not re.fullmatch(r"[\w-]{1,100}", name):
        raise UsageError(f'"{name}" cannot name a {kind}. Use letters, digits, _ and -.')
    return name
