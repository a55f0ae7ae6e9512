"""What a user should know about the shards that a job has just loaded, though nothing has failed."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.ingest.cells import numbers
from corpusdb.ingest.cells.shards import Findings
from corpusdb.ingest.cells.verdicts import NO_NUMBER, QUOTED, Doubt
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Corpus
from corpusdb.store.metadata import FRACTION, IN_QUOTES, TEXT, WHOLE, merged_kind, merged_type
from corpusdb.store.shards import IDS_PER_SOURCE, Shard
from corpusdb.store.views import metadata_kinds

MAX_NAMED = 20  # files in one kind of warning
_FORMATS_WITH_NUMBERS = ("jsonl", "json", "parquet")
_QUOTED_KINDS = (WHOLE + IN_QUOTES, FRACTION + IN_QUOTES)  # longer integers are ids, and quoted on purpose
Note = tuple[int, str]  # a doc_id, and what to say of that document


def warn_about_metadata(job: Job, corpus: Corpus, fresh: list[Shard], findings: Findings) -> None:
    """Name the cells that stay in doubt, and those that keep a column from being numbers."""
    if not fresh:
        return
    kinds = {name.lower(): found for name, found in metadata_kinds(job.manifest).items()}
    known = {name.lower() for name in metadata_kinds(job.before)}
    names = {name.lower(): name for shard in reversed(fresh) for name in shard.metadata}
    notes = []
    for column, name in names.items():
        kind = merged_kind(kinds[column])
        has_numbers = column in findings.mostly_numbers or any(map(_is_numeric, kinds[column]))
        doubts = findings.doubts.get(column, [])
        if not doubts and kind == TEXT and has_numbers:
            doubts = _first_word(job, fresh, column)
        if not doubts and kind in _QUOTED_KINDS and column not in known:
            doubts = _first_quoted(job, corpus, fresh, column)
        notes += _one_for_each_reason(name, doubts)
    warn_about(job, corpus, sorted(notes))


def warn_about(job: Job, corpus: Corpus, notes: list[Note]) -> None:
    """Pass on some notes, each with its file and line."""
    for doc_id, message in notes[:MAX_NAMED]:
        source, line = divmod(doc_id, IDS_PER_SOURCE)
        job.warn(str(InputError(corpus.source(source).key, line, message)))
    if len(notes) > MAX_NAMED:
        job.warn(f"{len(notes) - MAX_NAMED:,} more warnings like these are not shown")


def _is_numeric(kind: str) -> bool:
    return merged_type({kind}) in (WHOLE, FRACTION)


def _one_for_each_reason(name: str, doubts: list[Doubt]) -> list[Note]:
    """From one doubt a file to a note on the first file, so that many files cannot crowd out another column's."""
    by_reason = defaultdict(list)
    for doubt in doubts:
        by_reason[doubt.reason].append(doubt)
    notes = []
    for first, *others in by_reason.values():
        more = f" Other files like it: {len(others):,}." if others else ""
        notes.append((first.doc_id, first.warning(name) + more))
    return notes


def _first_word(job: Job, shards: list[Shard], column: str) -> list[Doubt]:
    """The first cell that is no number, in a column that other files have numbers in."""
    for cells in _cells_of_text(job, shards, column):
        words = numbers.with_numbers(cells, has_types=True).filter(pl.col("point").is_null())
        if len(words):
            return [Doubt(NO_NUMBER, words["doc_id"][0], words["cell"][0])]
    return []


def _first_quoted(job: Job, corpus: Corpus, shards: list[Shard], column: str) -> list[Doubt]:
    """The first cell of a column of strings that could have been written as numbers."""
    shards = [shard for shard in shards if corpus.source(shard.sources[0]).format in _FORMATS_WITH_NUMBERS]
    for cells in _cells_of_text(job, shards, column):
        if len(cells):
            return [Doubt(QUOTED, cells["doc_id"][0], cells["cell"][0])]
    return []


def _cells_of_text(job: Job, shards: list[Shard], column: str) -> Iterator[pl.DataFrame]:
    """For each shard in which the column is text: `doc_id` and `cell`, where that is not a mark for no value."""
    for shard in shards:
        for name, kind in shard.metadata.items():
            if name.lower() == column and merged_type({kind}) == TEXT:
                table = read_table(job.root, shard.documents, ["doc_id", name]).rename_columns(["doc_id", "cell"])
                yield pl.DataFrame(table).filter(~pl.col("cell").str.contains(numbers.MISSING_MARK))
