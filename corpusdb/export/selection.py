"""Choosing some documents of a corpus: by a SQL condition, or as those that changed after a run."""

from functools import reduce
from pathlib import Path

import numpy as np

from corpusdb.errors import UsageError
from corpusdb.native.arrays import Array
from corpusdb.store import catalog, runs
from corpusdb.store.database import literal
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Manifest
from corpusdb.store.queries import explained
from corpusdb.store.shards import IDS_PER_SOURCE, doc_ids_in
from corpusdb.tagging.tagged_corpus import TaggedCorpus


def chosen(tagged: TaggedCorpus, condition: str | None, run_id: str | None) -> Array | None:
    """The sorted ids of the documents that pass both tests; None if neither is given."""
    found = []
    if condition is not None:
        found.append(where(tagged.root, tagged.manifest, tagged.name, condition))
    if run_id is not None:
        found.append(since(tagged, run_id))
    return reduce(np.intersect1d, found) if found else None


def where(root: Path, manifest: Manifest, corpus: str, condition: str) -> Array:
    """The sorted doc_ids of the shown documents that meet the condition."""
    if not condition.strip():
        raise UsageError('--where is empty. Give a condition on the view documents, such as "year > 2000".')
    with catalog.open_views(root, manifest, for_query=f"from documents where {condition}") as connection, explained():
        documents = connection.sql(f"from documents where corpus = {literal(corpus)}").set_alias("documents")
        return documents.filter(condition).select("doc_id").order("doc_id").to_arrow_table()["doc_id"].to_numpy()


def since(tagged: TaggedCorpus, run_id: str) -> Array:
    """The documents of the files loaded after the run, and those shown again; all of them if the model has changed."""
    corpus = tagged.corpus
    commit = runs.commits_around(tagged.root, run_id).after
    changed = [source for source in corpus.sources if max(source.commit, tagged.model.commit) > commit]
    files = {corpus.shards[name].documents for source in changed for name in source.shards}
    doc_ids = doc_ids_in(tagged.root, list(files))
    doc_ids = doc_ids[np.isin(doc_ids // IDS_PER_SOURCE, [source.number for source in changed])]
    if corpus.revived:
        revived = read_table(tagged.root, corpus.revived)
        is_later = revived["commit"].to_numpy() > commit
        doc_ids = np.append(doc_ids, revived["doc_id"].to_numpy()[is_later])
    return np.unique(doc_ids)
