"""The manifest: the one file that says what the warehouse holds. Swapping it is the commit."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from corpusdb.errors import CorpusdbError, UsageError, unknown
from corpusdb.store.files import File, fingerprint, write_atomically

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
# doc_id = source number × IDS_PER_SOURCE + the line or row where the document starts.
IDS_PER_SOURCE = 10**10
READINGS = "readings"  # the token column with an analyser's readings, which learners and taggers may see


class Source(Struct, omit_defaults=True):
    """One input file, or one member of an archive."""

    number: int
    path: str
    stamp: tuple[int, int, int]  # size, mtime and ctime when it was last seen
    digest: str  # of its decompressed bytes
    format: str
    encoding: str
    tokeniser: str
    member: str = ""
    guessed: bool = False  # whether the encoding is a guess
    options: dict[str, str] = {}  # the reading options that the user gave for it
    shards: list[str] = []

    @property
    def key(self) -> str:
        return f"{self.path}/{self.member}" if self.member else self.path


class Shard(Struct, omit_defaults=True):
    """Whole sentences in corpus order, with the documents that start among them."""

    tokens: File  # where a model has tagged the shard, mostly that model's file
    documents: File
    sentences: int
    sources: list[int]
    annotations: list[str] = []  # token columns beyond the six that every shard has
    metadata: dict[str, str] = {}  # the user's document columns and their SQL types
    rejects: File | None = None
    name: str = ""  # its key in the corpus, which stays when `tokens` is replaced

    def __post_init__(self) -> None:
        self.name = self.name or fingerprint(self.sources, self.files())[:20]

    def files(self) -> list[File]:
        return [self.tokens, self.documents] + ([self.rejects] if self.rejects else [])


class Corpus(Struct):
    lang: str
    sources: list[Source] = []
    shards: dict[str, Shard] = {}
    next_source: int = 0
    source_table: File | None = None  # `sources` again, for SQL
    tagged: dict[str, dict[str, File]] = {}  # model → shard → its tokens with their tags
    counts: dict[str, File] = {}  # the path of a file of tokens → its word counts, where they have been made

    def __post_init__(self) -> None:
        for name, shard in self.shards.items():
            shard.name = name  # format 1 has only the key

    def counts_of(self, file: File) -> File | None:
        return self.counts.get(file.path)

    def token_files(self) -> Iterator[File]:
        yield from (shard.tokens for shard in self.shards.values())
        for tagged in self.tagged.values():
            yield from tagged.values()

    def tidy(self) -> None:
        """Forget the tags and the counts of what the corpus no longer holds."""
        for tagged in self.tagged.values():
            for name in tagged.keys() - self.shards.keys():
                del tagged[name]
        self.counts = {file.path: counts for file in self.token_files() if (counts := self.counts_of(file))}

    @property
    def tokens(self) -> int:
        return sum(shard.tokens.rows for shard in self.shards.values())

    @property
    def documents(self) -> int:
        return sum(shard.documents.rows for shard in self.shards.values())

    @property
    def sentences(self) -> int:
        return sum(shard.sentences for shard in self.shards.values())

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

    def files(self) -> Iterator[File]:
        """Every live file."""
        for corpus in self.corpora.values():
            for shard in corpus.shards.values():
                yield from shard.files()
            for tagged in corpus.tagged.values():
                yield from tagged.values()
            yield from corpus.counts.values()
            if corpus.source_table:
                yield corpus.source_table
        for model in self.models.values():
            yield from model.tables.values()


class _Header(Struct):
    format_version: int


def read(root: Path) -> Manifest:
    """The last commit; an empty manifest where there is none yet. Format 1 reads as format 2 with no counts."""
    path = root / MANIFEST
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return Manifest()
    except NotADirectoryError:
        raise UsageError(f"{root} is a file. A warehouse is a folder; name one with --warehouse.") from None
    try:
        version = msgspec.json.decode(data, type=_Header).format_version
        if version > FORMAT_VERSION:
            raise CorpusdbError(
                f"{root} has format version {version}, newer than the version {FORMAT_VERSION} that this corpusdb "
                "reads. Upgrade corpusdb."
            )
        return msgspec.json.decode(data, type=Manifest)
    except msgspec.DecodeError as error:
        raise CorpusdbError(
            f"{path} is damaged or not a corpusdb manifest ({error}). Restore it from a copy."
        ) from None


def write(root: Path, manifest: Manifest) -> None:
    write_atomically(root / MANIFEST, msgspec.json.encode(manifest))


def check_name(kind: str, name: str) -> str:
    if not re.fullmatch(r"[\w-]{1,100}", name):
        raise UsageError(f'"{name}" cannot name a {kind}. Use letters, digits, _ and -.')
    return name
