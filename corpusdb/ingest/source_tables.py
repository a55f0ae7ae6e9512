"""The tables behind the views `sources` and `rejects`, which repeat for SQL what the manifest says of a corpus."""

import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.store.database import Database
from corpusdb.store.files import write_table
from corpusdb.store.manifest import Corpus, Skipped

_SKIPPED = pa.schema({"file": pa.string(), "line": pa.int64(), "reason": pa.string()})


def _sources_of(corpus: Corpus) -> pa.Table:
    sources = corpus.sources
    columns = {
        "number": pa.array([source.number for source in sources], pa.int64()),
        "source": pa.array([source.key for source in sources], pa.string()),
        "format": pa.array([source.format for source in sources], pa.string()),
        "encoding": pa.array([source.encoding for source in sources], pa.string()),
        "guessed": pa.array([source.guessed for source in sources], pa.bool_()),
        "bytes": pa.array([source.stamp[0] for source in sources], pa.int64()),
        "digest": pa.array([source.digest for source in sources], pa.string()),
        "label": pa.array([source.label or None for source in sources], pa.string()),
    }
    return pa.table(columns)


def store_sources(job: Job, corpus: Corpus) -> None:
    corpus.source_table = job.wrote(write_table(job.root, "sources", _sources_of(corpus)))


def put_sources(db: Database, corpus: Corpus) -> None:
    """Show a job's queries the table `sources`: number, source, and label, which is empty where there is none."""
    sources = _sources_of(corpus)
    db.put("sources", sources.select(["number", "source"]).append_column("label", sources["label"].fill_null("")))


def store_skipped(job: Job, corpus: Corpus, skipped: dict[str, Skipped]) -> None:
    """Make these the files that the corpus has left out."""
    if skipped == corpus.skipped and job.is_intact(corpus.skipped_table):
        return
    corpus.skipped = skipped
    corpus.skipped_table = None
    if skipped:
        rows = [{"file": key, "line": why.line, "reason": why.reason} for key, why in sorted(skipped.items())]
        corpus.skipped_table = job.wrote(write_table(job.root, "rejects", pa.Table.from_pylist(rows, _SKIPPED)))
