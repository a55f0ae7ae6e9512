"""Settling the metadata of the shards that a job has just written, before they enter the corpus.

A file may lie in many shards, so no worker sees a whole column. Each shard is tallied, the driver decides for each
file, and a shard's documents are written again if any cell changes. All of that follows from the shards as the load
tasks left them, so a job that resumes from their checkpoints does it again, to the same end.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import msgspec
import polars as pl
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.formats.common.metadata_values import Column, in_nfc
from corpusdb.ingest.cells import evidence
from corpusdb.ingest.cells.verdicts import Doubt, Verdict, decide
from corpusdb.native.arrays import one_chunk
from corpusdb.store.files import read_table, write_table
from corpusdb.store.metadata import AND_TEXT, AS_TEXT, TEXT, is_spelled, merged_kind, number_of
from corpusdb.store.shards import IDS_PER_SOURCE, Shard

Verdicts = dict[int, Verdict]  # on one column, by source


class Unsettled(NamedTuple):
    """A shard, and what settling it needs to know."""

    shard: Shard
    columns: set[str]  # in lower case: those that need a verdict, here or in a shard that shares a file with it
    has_types: bool  # whether its format tells numbers from strings


@dataclass
class Findings:
    """What the user may have to be told. Columns are named in lower case."""

    doubts: dict[str, list[Doubt]] = field(default_factory=lambda: defaultdict(list))  # by column; one a file
    mostly_numbers: set[str] = field(default_factory=set)  # over all the files


def prepare(documents: pa.Table, kinds: dict[str, str], has_types: bool) -> tuple[pa.Table, list[str]]:
    """A load task's part: the documents with their metadata in NFC, and the columns that need a verdict."""
    sources = pl.Series(documents["doc_id"]) // IDS_PER_SOURCE
    unsettled = []
    for name, kind in kinds.items():
        values = in_nfc(one_chunk(documents[name]))
        documents = documents.set_column(documents.column_names.index(name), name, values)
        if evidence.needs_verdict(name, Column(values, kind), sources=sources, has_types=has_types):
            unsettled.append(name.lower())
    return documents, unsettled


def settle(job: Job, shards: list[Unsettled]) -> tuple[list[Shard], Findings]:
    """The same shards, with their dates and numbers respelled and their columns' kinds decided."""
    settled = [unsettled.shard for unsettled in shards]
    tasks = {}
    for index, (shard, columns, has_types) in enumerate(shards):
        if names := [name for name in shard.metadata if name.lower() in columns]:
            tasks[index] = _ShardTask(root=job.root, shard=shard, names=names, has_types=has_types)
    if not tasks:
        return settled, Findings()
    sizes = [task.shard.documents.size for task in tasks.values()]
    tallies = pl.concat(job.map("reading metadata", _ShardTask.tally, list(tasks.values()), sizes))
    typed_sources = {source for task in tasks.values() if task.has_types for source in task.shard.sources}
    verdicts, findings = _decide_all(tallies, typed_sources)
    informed = [task.with_verdicts(verdicts) for task in tasks.values()]
    for index, shard in zip(tasks, job.map("typing metadata", _ShardTask.apply, informed, sizes), strict=True):
        settled[index] = shard
    return settled, findings


def _decide_all(tallies: pl.DataFrame, typed_sources: set[int]) -> tuple[dict[str, Verdicts], Findings]:
    verdicts: dict[str, Verdicts] = defaultdict(dict)
    findings = Findings()
    lead_of_numbers: Counter[str] = Counter()  # over the other cells of each column
    for column, source, cells in evidence.by_column_of_file(tallies):
        verdict = decide(column, cells, has_types=source in typed_sources)
        verdicts[column][source] = verdict
        if verdict.doubt:
            findings.doubts[column].append(verdict.doubt)
        filled = sum(group.n for group in cells if not group.is_missing)
        lead_of_numbers[column] += filled if number_of(verdict.kind) else -filled
    findings.mostly_numbers = {column for column, lead in lead_of_numbers.items() if lead >= 0}
    return verdicts, findings


@dataclass(frozen=True, kw_only=True)
class _ShardTask:
    """The two steps that run on a worker."""

    root: Path
    shard: Shard
    names: list[str]  # of the columns to settle, as the shard spells them
    has_types: bool
    verdicts: dict[str, Verdicts] = field(default_factory=dict)  # by those names

    def tally(self) -> pl.DataFrame:
        documents = read_table(self.root, self.shard.documents, ["doc_id", *self.names])
        cells = [self._cells(documents, name).drop_nulls("cell") for name in self.names]
        return evidence.tally(pl.concat(cells), self.has_types)

    def with_verdicts(self, verdicts: dict[str, Verdicts]) -> "_ShardTask":
        """With those that concern this shard."""
        own = {}
        for name in self.names:
            on_column = verdicts[name.lower()]
            own[name] = {source: on_column[source] for source in self.shard.sources if source in on_column}
        return replace(self, verdicts=own)

    def apply(self) -> Shard:
        """The shard as the verdicts have it. A column that is stored as numbers has nothing to respell."""
        shard = self.shard
        names = [name for name in self.names if is_spelled(shard.metadata[name]) and self.verdicts[name]]
        shard = msgspec.structs.replace(shard, metadata=shard.metadata | {name: self._kind(name) for name in names})
        names = [name for name in names if any(verdict.convention for verdict in self.verdicts[name].values())]
        if not names:
            return shard
        documents = self._respelled(read_table(self.root, shard.documents), names)
        return msgspec.structs.replace(shard, name="", documents=write_table(self.root, "documents", documents))

    def _cells(self, documents: pa.Table, name: str) -> pl.DataFrame:
        places = pl.DataFrame(documents.select(["doc_id"])).with_columns(source=pl.col("doc_id") // IDS_PER_SOURCE)
        column = Column(one_chunk(documents[name]), self.shard.metadata[name])
        return evidence.cells_of(name.lower(), column, places)

    def _kind(self, name: str) -> str:
        """A verdict sees only spellings. So where the files had numbers of their own, the reader's kind counts too."""
        kinds = {verdict.kind for verdict in self.verdicts[name].values()}
        as_read = self.shard.metadata[name]
        if self.has_types and as_read != TEXT:
            kinds.add(as_read.replace(AND_TEXT, AS_TEXT))
        return merged_kind(kinds)

    def _respelled(self, documents: pa.Table, names: list[str]) -> pa.Table:
        """The documents with the cells of these columns as their conventions have them."""
        parts = []
        for name in names:
            conventions = {source: verdict.convention for source, verdict in self.verdicts[name].items()}
            convention = pl.col("source").replace_strict(conventions, default=None, return_dtype=pl.String)
            parts.append(self._cells(documents, name).with_columns(convention=convention))
        end_to_end = evidence.respelled(pl.concat(parts), self.has_types)
        for number, name in enumerate(names):
            values = end_to_end.slice(number * len(documents), len(documents)).to_arrow().cast(pa.string())
            documents = documents.set_column(documents.column_names.index(name), name, values)
        return documents
