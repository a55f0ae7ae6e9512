"""What a user should know about the shards that a job has just loaded, though nothing has failed."""

from collections import Counter, defaultdict

import pyarrow.compute as pc

from corpusdb.engine.job import Job
from corpusdb.formats.common.columns import made_text
from corpusdb.ingest.changes import MAX_NAMED
from corpusdb.ingest.sharding import Loaded
from corpusdb.languages.pack import built_in_codes
from corpusdb.store.files import read_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, Shard
from corpusdb.store.metadata import merged_type

_NUMBERS = ("bigint", "double")


def remark(job: Job, corpus: Corpus, loaded: list[Loaded]) -> None:
    notes = [note for part in loaded for note in part.notes]
    notes += _columns_made_text(job, corpus, [part.shard for part in loaded], " ".join(text for _, text in notes))
    for doc_id, message in notes[:MAX_NAMED]:
        job.warn(f"{corpus.source(doc_id // IDS_PER_SOURCE).key}, line {doc_id % IDS_PER_SOURCE}: {message}")
    found: dict[int, Counter[str]] = defaultdict(Counter)
    for source, lang, documents in (row for part in loaded for row in part.languages):
        found[source][lang] += documents
    usual = {source: counts.most_common(1)[0][0] for source, counts in found.items()}
    others = [
        (source, lang) for source, lang in usual.items() if lang != corpus.lang and corpus.lang in built_in_codes()
    ]
    for source, lang in others[:MAX_NAMED]:
        what = lang if lang in built_in_codes() else "a language with no pack"
        job.warn(f"{corpus.source(source).key} seems to be in {what}, not {corpus.lang}; see documents.detected_lang")
    if len(others) > MAX_NAMED:
        job.warn(f"so do {len(others) - MAX_NAMED:,} more files")


def _columns_made_text(job: Job, corpus: Corpus, fresh: list[Shard], said: str) -> list[tuple[int, str]]:
    """Where one shard has text in a column that others have numbers in."""
    kinds = [(name.lower(), kind) for shard in corpus.shards.values() for name, kind in shard.metadata.items()]
    numeric, notes = {name for name, kind in kinds if merged_type({kind}) in _NUMBERS}, []
    for shard in fresh:
        for name in [name for name, kind in shard.metadata.items() if kind == "varchar" and name.lower() in numeric]:
            numeric.remove(name.lower())
            rows = read_table(job.root, shard.documents, ["doc_id", name])
            rows = rows.filter(pc.invert(pc.match_substring_regex(rows[name], r"^-?[0-9.]+$"))).slice(0, 1).to_pylist()
            notes += [(row["doc_id"], made_text(name, row[name])) for row in rows if f'"{name}" is' not in said]
    return notes
