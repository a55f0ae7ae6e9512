"""The manifest: the record of all that the warehouse holds. `commits.py` reads and writes it.

These records are stored as JSON under their fields' names, so a field is never renamed and a new one has a default.
"""

import bisect
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import Struct

from corpusdb.errors import UsageError, unknown
from corpusdb.store.columns import FINE_TAG, TAG, Annotation, annotations_among
from corpusdb.store.files import File, fingerprint
from corpusdb.store.shards import LiveRows, Shard
from corpusdb.tagsets import features
from corpusdb.text.spelling import Letters, letters_in

FORMAT_VERSION = 3
Stamp = tuple[int, int, int]  # a file's size, mtime and ctime; for an object, its size and ETag


class Source(Struct, omit_defaults=True):
    """One input file, or one member of an archive."""

    number: int
    path: str
    stamp: Stamp  # when it was last seen
    digest: str  # of its decompressed bytes
    format: str
    encoding: str
    tokeniser: str  # the version of the tokeniser that read it
    member: str = ""
    guessed: bool = False  # whether the encoding is a guess
    options: dict[str, str] = {}  # the options for reading that the user gave for it
    shards: list[str] = []
    label: str = ""  # the id of its one document, in a format that has no ids
    commit: int = 0  # that last changed its documents
    rereads: int = 0  # how often --reread has read it, which may give other documents from the same bytes

    @property
    def key(self) -> str:
        return f"{self.path}/{self.member}" if self.member else self.path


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
    """A corpus: the files that it came from, its shards, and each model's tags on them."""

    lang: str
    sources: list[Source] = []  # by number
    shards: dict[str, Shard] = {}
    next_source: int = 0
    source_table: File | None = None  # `sources` again, for SQL
    tagged: dict[str, dict[str, File]] = {}  # model → shard → its tokens with their tags
    counts: dict[str, File] = {}  # `LiveRows.key` → their word counts, where they have been made
    home: str = ""  # the warehouse's path when the sources' paths were last checked
    skipped: dict[str, Skipped] = {}  # by the file's key
    skipped_table: File | None = None  # `skipped` again, for SQL
    archives: dict[str, tuple[Stamp, list[str]]] = {}  # a tar archive's stamp, and all its members
    tokeniser: dict[str, Any] | None = None  # learned from a treebank; it stands in for the pack's
    sheet: Sheet | None = None
    unique: str = "none"  # or the thing in which no two live documents are alike: id or text
    duplicates: int = 0
    compared: str = ""  # a fingerprint of all that `duplicates` and the shards' `hidden` follow from
    revived: File | None = None  # the documents that were once hidden, and the commits that showed them again
    detected: str = ""  # a language with no pack that its text seems to be in, while `lang` is only the default
    feed: str = ""  # the feed whose documents in one language it holds

    @property
    def tokens(self) -> int:
        return sum(shard.size for shard in self.shards.values())

    @property
    def documents(self) -> int:
        return sum(shard.live_documents for shard in self.shards.values())

    @property
    def sentences(self) -> int:
        return sum(shard.live_sentences for shard in self.shards.values())

    @property
    def languages(self) -> Counter[str]:
        """Its documents by their detected language, hidden ones too. Shards of format 2 or earlier do not count."""
        return sum((Counter(shard.languages) for shard in self.shards.values()), Counter())

    @property
    def gold_columns(self) -> list[str]:
        """Those of upos and xpos that its input brought."""
        loaded = {column for shard in self.shards.values() for column in shard.input_columns}
        return [column for column in TAG.conllu_fields if column in loaded]

    def source(self, number: int) -> Source:
        return self.sources[bisect.bisect_left(self.sources, number, key=lambda source: source.number)]

    def ordered_shards(self) -> list[Shard]:
        """In the order of their sources."""
        names = dict.fromkeys(name for source in self.sources for name in source.shards)
        return [self.shards[name] for name in names]

    def shards_with(self, input_column: str) -> list[Shard]:
        """In order, those whose input brought a column, such as gold tags."""
        return [shard for shard in self.ordered_shards() if input_column in shard.input_columns]

    def counts_of(self, tokens: LiveRows) -> File | None:
        return self.counts.get(tokens.key)

    def token_files(self) -> Iterator[LiveRows]:
        """Every file of tokens, with or without tags."""
        for shard in self.shards.values():
            yield shard.live_rows()
        for model in self.tagged:
            yield from self.tagged_by(model)

    def tagged_by(self, model: str) -> list[LiveRows]:
        return [self.shards[name].live_rows(file) for name, file in self.tagged[model].items()]

    def tokens_tagged_by(self, model: str) -> int:
        return sum(self.shards[name].size for name in self.tagged.get(model, {}))

    def files(self) -> Iterator[File]:
        for shard in self.shards.values():
            yield from shard.files()
            yield from shard.derived_files()
        for tagged in self.tagged.values():
            yield from tagged.values()
        yield from self.counts.values()
        if self.sheet:
            yield self.sheet.table
        yield from filter(None, (self.source_table, self.skipped_table, self.revived))

    def tidy(self) -> None:
        """Forget the tags and the counts of what the corpus no longer holds."""
        for tagged in self.tagged.values():
            for name in tagged.keys() - self.shards.keys():
                del tagged[name]
        keys = [file.key for file in self.token_files()]
        self.counts = {key: self.counts[key] for key in keys if key in self.counts}


class StoredModel(Struct):
    """A model: its tables' files, and all else that tagging with it needs."""

    method: str
    version: int
    lang: str
    corpora: list[str]
    options: dict[str, Any]  # what the user asked for
    settings: dict[str, Any]  # what the tagger needs beside the tables
    tables: dict[str, File]
    tags: list[str]
    tokeniser: dict[str, Any]
    columns: list[str]  # the stored names of the columns that it adds to a shard
    tokens: int
    words: int
    trained_at: str
    seconds: float
    commit: int = 0  # that last changed its tags
    # Whether `tokeniser` was learned from a treebank.
    has_gold_tokeniser: bool = msgspec.field(default=False, name="cuts_as_gold")
    learned_from: dict[str, str] = {}  # checksums of the files that its options name, and of its gold corpus

    @property
    def fingerprint(self) -> str:
        """Two models with the same one give the same tags."""
        return fingerprint(self.method, self.settings, self.tags, self.tables)

    @property
    def features(self) -> dict[str, list[str]]:
        """Each feature that it can give, with its values. Its fine tags are among them."""
        return self.settings.get("features", {})

    @property
    def letters(self) -> Letters:
        return letters_in(self.settings)

    @property
    def annotations(self) -> list[Annotation]:
        has_fine_tags = features.FINE_TAG in self.features  # they share their column with the features
        return [one for one in annotations_among(self.columns) if one is not FINE_TAG or has_fine_tags]


class Manifest(Struct):
    """The warehouse at one commit."""

    format_version: int = FORMAT_VERSION
    commit: int = 0
    corpora: dict[str, Corpus] = {}
    models: dict[str, StoredModel] = {}
    feeds: dict[str, Corpus] = {}  # the inputs of --by-language, with no shards; see ingest/feeds.py
    damaged: list[str] = []  # live files that `verify` found wrong, until a job rebuilds them

    def corpus(self, name: str) -> Corpus:
        if name in self.feeds and name not in self.corpora:
            members = ", ".join(self.corpora_of(name)) or "none"
            raise UsageError(f'"{name}" is a feed, with a corpus for each language. Name one of those: {members}.')
        if name not in self.corpora:
            raise unknown("corpus", name, self.corpora, "Load one with `corpusdb load`.")
        return self.corpora[name]

    def corpus_or_empty(self, name: str) -> Corpus:
        """For comparing two commits, of which one may lack the corpus."""
        return self.corpora.get(name) or Corpus(lang="")

    def corpora_of(self, feed: str) -> dict[str, Corpus]:
        """A feed's corpus for each language, by their names."""
        return {name: corpus for name, corpus in self.corpora.items() if corpus.feed == feed}

    def model(self, name: str) -> StoredModel:
        if name not in self.models:
            raise unknown("model", name, self.models, "Train one with `corpusdb train`.")
        return self.models[name]

    def corpus_name(self, given: str | None) -> str:
        """The corpus that the user means. Its name may be left out where only one is possible."""
        return given or _only("corpus", list(self.corpora), "Load one with `corpusdb run`.")

    def model_name(self, given: str | None, corpus: str | None = None) -> str:
        """The model that the user means: by default the only one that has tagged the corpus, or the only one."""
        taggers = list(self.corpus(corpus).tagged) if corpus else []
        return given or _only("model", taggers or list(self.models), "Train one with `corpusdb run`.")

    def files(self) -> Iterator[File]:
        """Every live file."""
        for corpus in [*self.corpora.values(), *self.feeds.values()]:
            yield from corpus.files()
        for model in self.models.values():
            yield from model.tables.values()


def _only(kind: str, names: list[str], remedy: str) -> str:
    if len(names) > 1:
        raise UsageError(f"say which {kind}, with --{kind}: {', '.join(sorted(names))}.")
    if not names:
        raise UsageError(f"the warehouse has no {kind}. {remedy}")
    return names[0]


def check_name(kind: str, name: str) -> str:
    """The name, if a corpus or a model may have it."""
    if not re.fullmatch(r"[\w-]{1,100}", name):
        raise UsageError(f'"{name}" cannot name a {kind}. Use letters, digits, _ and -.')
    return name
