"""`--metadata`: matching the rows of a sheet with documents, by id or by file name. No token is touched."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.metadata_values import Column, ids_of
from corpusdb.formats.common.records import RESERVED
from corpusdb.formats.sheets import read_sheet
from corpusdb.ingest.cells.sheet import typed_column
from corpusdb.ingest.source_tables import put_sources
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.store.files import checksum_of_file, fingerprint, write_table
from corpusdb.store.manifest import Corpus, Sheet
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.text.encodings import usual_for

_KEY_NAMES = ("id", "file", "filename", "file name", "file_name", "path", "document", "doc", "doc_id", "name", "source")
MAX_EXAMPLES = 5  # in a warning


class _Cells(NamedTuple):
    """A sheet as it was read."""

    path: str
    lines: list[int]  # of each row
    columns: dict[str, list[Any]]


class _Matches(NamedTuple):
    key: str  # the column that names the documents
    doc_ids: pa.ChunkedArray
    rows: Array  # the sheet's row for each of them
    undescribed: pa.ChunkedArray  # the names of the other documents


def sheet_path(corpus: Corpus, given: str | None) -> str | None:
    """The sheet that the user names now, or else the one that the corpus remembers."""
    if given or not corpus.sheet:
        return given
    return corpus.sheet.path


def match_sheet(job: Job, corpus: Corpus, given: str | None) -> None:
    """Give the documents their metadata, unless neither they nor the sheet have changed since that was done."""
    path = sheet_path(corpus, given)
    if not path or not corpus.shards:
        return
    if not Path(path).is_file():
        job.warn(f"{path} is gone, so new documents get no metadata. Name its new place with --metadata.")
        return
    matched = fingerprint(checksum_of_file(Path(path)), sorted(corpus.shards), corpus.source_table)
    known = corpus.sheet
    if known and known.path == path and known.matched == matched and job.is_intact(known.table):
        return

    cells = _Cells(path, *read_sheet(path, usual_for(corpus.lang)))
    matches = _match(job, corpus, cells)
    keys = ids_of(cells.columns.pop(matches.key)).to_pylist()
    _check_distinct(cells, keys)
    _warn_of_unmatched(job, cells, keys, matches)

    used_rows, places = np.unique(matches.rows, return_inverse=True)  # a row of totals has no say in the types
    columns = _typed_columns(job, cells, used_rows)
    values = {name: column.values.take(places) for name, column in columns.items()}
    table = write_table(job.root, "documents", pa.table({"doc_id": matches.doc_ids} | values))
    kinds = {name: column.kind for name, column in columns.items()}
    corpus.sheet = Sheet(path=path, matched=matched, table=job.wrote(table), kinds=kinds)


def _match(job: Job, corpus: Corpus, cells: _Cells) -> _Matches:
    with job.database() as db:
        put_sources(db, corpus)
        db.put_files("stored", [job.root / shard.documents.path for shard in corpus.shards.values()], "doc_id, id")
        db.materialise("documents", "metadata/documents", ids_per_source=IDS_PER_SOURCE)
        key, matches = _best_key(db, cells)
        db.put("matches", matches)
        undescribed = db.arrow("metadata/undescribed")["name"]
    return _Matches(key=key, doc_ids=matches["doc_id"], rows=matches["row"].to_numpy(), undescribed=undescribed)


def _best_key(db: Database, cells: _Cells) -> tuple[str, pa.Table]:
    """The first column that names any document, of those that are named like a key, and then of the rest."""
    ranks = {name: rank for rank, name in enumerate(_KEY_NAMES)}
    for name in sorted(cells.columns, key=lambda name: ranks.get(name.lower(), len(ranks))):
        db.put("keys", pa.table({"row": np.arange(len(cells.lines)), "key": ids_of(cells.columns[name])}))
        matches = db.arrow("metadata/matches")
        if len(matches):
            return name, matches
    example = db.connection.table("documents").project("coalesce(id, source)").limit(1).fetchall()
    such_as = "".join(f', such as "{name}"' for (name,) in example)
    reason = f"no column ({', '.join(cells.columns)}) holds the id or file name of a document{such_as}. Add one."
    raise InputError(cells.path, None, reason)


def _check_distinct(cells: _Cells, keys: list[str | None]) -> None:
    first_line: dict[str, int] = {}
    for line, key in zip(cells.lines, keys, strict=True):
        if key and first_line.setdefault(key, line) != line:
            raise InputError(cells.path, line, f'"{key}" has a row already, on line {first_line[key]}. Keep one.')


def _warn_of_unmatched(job: Job, cells: _Cells, keys: list[str | None], matches: _Matches) -> None:
    unmatched = np.setdiff1d(np.arange(len(keys)), matches.rows)
    if len(unmatched):
        examples = ", ".join(f"{keys[row] or 'no name'} (line {cells.lines[row]})" for row in unmatched[:MAX_EXAMPLES])
        job.warn(f"{cells.path}: rows that match no document: {len(unmatched):,}, such as {examples}")
    if len(matches.undescribed):
        examples = ", ".join(matches.undescribed[:MAX_EXAMPLES].to_pylist())
        job.warn(f"{cells.path}: documents that have no row: {len(matches.undescribed):,}, such as {examples}")
    job.summary.rows_unmatched = len(unmatched)
    job.summary.documents_undescribed = len(matches.undescribed)


def _typed_columns(job: Job, cells: _Cells, rows: Array) -> dict[str, Column]:
    """Some rows of the sheet, each column in the type that its cells suggest."""
    columns = {}
    for heading, values in cells.columns.items():
        name = f"meta_{heading}" if heading.lower() in RESERVED else heading
        column, doubt = typed_column(name, [values[row] for row in rows])
        if doubt:
            job.warn(f"{cells.path}, line {cells.lines[rows[doubt.doc_id]]}: {doubt.warning(name)}")
        columns[name] = column
    return columns
