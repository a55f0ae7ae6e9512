"""What a user should know about the shards that a job has just loaded, though nothing has failed."""

from collections import Counter, defaultdict

import pyarrow.compute as pc

from corpusdb.engine.job import Job
from corpusdb.formats.common.metadata_values import text_column_warning
from corpusdb.ingest.sharding import LoadedShard
from corpusdb.languages.pack import built_in_codes
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Corpus
from corpusdb.store.metadata import merged_type
from corpusdb.store.shards import IDS_PER_SOURCE, Shard

MAX_NAMED = 20  # files in one kind of warning
_NUMBERS = ("bigint", "double")
Note = tuple[int, str]  # a doc_id, and what to say of that document


def warn_about(job: Job, corpus: Corpus, fresh: list[LoadedShard]) -> None:
    """Pass on the readers' notes, and name the columns that have become text and the files in other languages."""
    notes = [note for loaded in fresh for note in loaded.notes]
    said = " ".join(message for _, message in notes)
    notes += _columns_made_text(job, corpus, [loaded.shard for loaded in fresh], said)
    for doc_id, message in notes[:MAX_NAMED]:
        source, line = divmod(doc_id, IDS_PER_SOURCE)
        job.warn(f"{corpus.source(source).key}, line {line}: {message}")
    if corpus.lang in built_in_codes():
        _warn_of_other_languages(job, corpus, fresh)


def _warn_of_other_languages(job: Job, corpus: Corpus, fresh: list[LoadedShard]) -> None:
    documents: dict[int, Counter[str]] = defaultdict(Counter)
    for loaded in fresh:
        for source, lang, count in loaded.languages:
            documents[source][lang] += count
    usual = {source: max(counts, key=counts.__getitem__) for source, counts in documents.items()}
    foreign = [(source, lang) for source, lang in usual.items() if lang != corpus.lang]
    for source, lang in foreign[:MAX_NAMED]:
        what = lang if lang in built_in_codes() else "a language with no pack"
        job.warn(f"{corpus.source(source).key} seems to be in {what}, not {corpus.lang}; see documents.detected_lang")
    if len(foreign) > MAX_NAMED:
        job.warn(f"so do {len(foreign) - MAX_NAMED:,} more files")


def _columns_made_text(job: Job, corpus: Corpus, fresh: list[Shard], said: str) -> list[Note]:
    """Where one shard has text in a column that others have numbers in, unless the readers have `said` so."""
    numeric = {
        name.lower()
        for shard in corpus.shards.values()
        for name, kind in shard.metadata.items()
        if merged_type({kind}) in _NUMBERS
    }
    notes = []
    for shard in fresh:
        for name, kind in shard.metadata.items():
            if kind == "varchar" and name.lower() in numeric:
                numeric.remove(name.lower())
                if f'"{name}" is' not in said:
                    notes += _first_word_in(job, shard, name)
    return notes


def _first_word_in(job: Job, shard: Shard, column: str) -> list[Note]:
    rows = read_table(job.root, shard.documents, ["doc_id", column])
    words = rows.filter(pc.invert(pc.match_substring_regex(rows[column], r"^-?[0-9.]+$")))
    return [(row["doc_id"], text_column_warning(column, row[column])) for row in words.slice(0, 1).to_pylist()]
