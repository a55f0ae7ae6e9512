"""`--metadata`: matching a table's rows with documents, by id or by file name. No token is touched."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.columns import first_stray, ids_of, made_text
from corpusdb.formats.common.records import RESERVED
from corpusdb.formats.sheets import read_sheet, typed
from corpusdb.ingest.duplicates import put_sources
from corpusdb.store.database import Database
from corpusdb.store.files import checksum, fingerprint, write_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, Sheet
from corpusdb.text.encodings import usual_for

_KEY_NAMES = ("id", "file", "filename", "file name", "file_name", "path", "document", "doc", "doc_id", "name", "source")
_NAMED = 5  # examples in a warning


def describe(job: Job, corpus: Corpus, given: str | None) -> None:
    """The corpus remembers the file, and matches it again when it or the documents have changed."""
    if not (path := given or (corpus.sheet and corpus.sheet.path)) or not corpus.shards:
        return
    if not Path(path).is_file():
        job.warn(f"{path} is gone, so new documents get no metadata. Name its new place with --metadata.")
        return
    matched = fingerprint(checksum(Path(path).read_bytes()), sorted(corpus.shards), corpus.source_table)
    if (
        corpus.sheet
        and (corpus.sheet.path, corpus.sheet.matched) == (path, matched)
        and job.is_intact(corpus.sheet.table)
    ):
        return
    lines, columns = read_sheet(path, usual_for(corpus.lang))
    with job.database() as db:
        put_sources(db, corpus)
        db.put_files("stored", [job.root / shard.documents.path for shard in corpus.shards.values()], "doc_id, id")
        db.materialise("documents", "metadata/documents", ids_per_source=IDS_PER_SOURCE)
        key, matches = _best_key(db, path, columns)
        db.put("matches", matches)
        undescribed = db.arrow("metadata/undescribed")["name"]
    keys, rows = ids_of(columns.pop(key)).to_pylist(), matches["row"].to_numpy()
    first_line: dict[str, int] = {}
    for line, value in zip(lines, keys, strict=True):
        if value and first_line.setdefault(value, line) != line:
            raise InputError(path, line, f'"{value}" has a row already, on line {first_line[value]}. Keep one.')
    unmatched = [f"{keys[n]} (line {lines[n]})" for n in np.setdiff1d(np.arange(len(keys)), rows)]
    _report(job, f"{path}: rows that match no document", len(unmatched), unmatched)
    _report(job, f"{path}: documents that have no row", len(undescribed), undescribed[:_NAMED].to_pylist())
    job.add(rows_unmatched=len(unmatched), documents_undescribed=len(undescribed))
    used = np.unique(rows)  # a row of totals or units has no say in the types
    named = {
        f"meta_{n}" if n.lower() in RESERVED else n: typed([cells[row] for row in used]) for n, cells in columns.items()
    }
    for name, column in named.items():
        if (row := first_stray(column)) is not None:
            job.warn(f"{path}, line {lines[used[row]]}: {made_text(name, column.values[row].as_py())}")
    places = np.searchsorted(used, rows)
    table = pa.table({"doc_id": matches["doc_id"]} | {name: c.values.take(places) for name, c in named.items()})
    kinds = {name: column.kind for name, column in named.items()}
    corpus.sheet = Sheet(path, matched, job.wrote(write_table(job.root, "documents", table)), kinds)


def _best_key(db: Database, path: str, columns: dict[str, list[Any]]) -> tuple[str, pa.Table]:
    """The first column that names any document, of those that are named like a key, and then of the rest."""
    order = {name: rank for rank, name in enumerate(_KEY_NAMES)}
    for name in sorted(columns, key=lambda name: order.get(name.lower(), len(order))):
        db.put("keys", pa.table({"row": np.arange(len(columns[name])), "key": ids_of(columns[name])}))
        if len(matches := db.arrow("metadata/matches")):
            return name, matches
    example = db.connection.table("documents").project("coalesce(id, source)").limit(1).fetchall()
    reason = f"no column ({', '.join(columns)}) holds the id or file name of a document"
    raise InputError(path, None, reason + "".join(f', such as "{name}"' for (name,) in example) + ". Add one.")


def _report(job: Job, what: str, count: int, examples: list[str]) -> None:
    if count:
        job.warn(f"{what}: {count:,}, such as {', '.join(examples[:_NAMED])}")
