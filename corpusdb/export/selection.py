"""Choosing some documents of a corpus: by a SQL condition, or as those that changed after a run."""

from functools import reduce
from pathlib import Path

import numpy as np

from corpusdb.errors import UsageError
from corpusdb.native.arrays import Array
from corpusdb.store import catalog, runs
from corpusdb.store.database import literal
from corpusdb.store.files import read_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Manifest
from corpusdb.store.queries import explained
from corpusdb.tagging.tagged_corpus import TaggedCorpus


def chosen(tagged: TaggedCorpus, condition: str | None, run_id: str | None) -> Array | None:
    """The sorted ids of the documents that pass both tests; None if neither is given."""
    place = tagged.root, tagged.manifest, tagged.name
    found = [] if condition is None else [where(*place, condition)]
    found += [] if run_id is None else [since(*place, tagged.model_name, run_id)]
    return reduce(np.intersect1d, found) if found else None


def where(root: Path, manifest: Manifest, corpus: str, condition: str) -> Array:
    """The sorted doc_ids of the shown documents that meet the condition."""
    if not condition.strip():
        raise UsageError('--where is empty. Give a condition on the view documents, such as "year > 2000".')
    with catalog.open_views(root, manifest) as connection, explained():
        documents = connection.sql(f"from documents where corpus = {literal(corpus)}").set_alias("documents")
        return documents.filter(condition).select("doc_id").order("doc_id").to_arrow_table()["doc_id"].to_numpy()


def since(root: Path, manifest: Manifest, corpus: str, model: str, run_id: str) -> Array:
    """The documents of the files loaded after the run, and those shown again; all of them if the model has changed."""
    commit, stored = runs.commits_around(root, run_id)[1], manifest.corpus(corpus)
    is_retagged = (manifest.model(model).commit or manifest.commit) > commit
    changed = [s for s in stored.sources if is_retagged or (s.commit or manifest.commit) > commit]
    files = {stored.shards[name].documents for source in changed for name in source.shards}
    doc_ids = np.concatenate([np.zeros(0, np.int64), *(read_table(root, f, ["doc_id"])[0].to_numpy() for f in files)])
    doc_ids = doc_ids[np.isin(doc_ids // IDS_PER_SOURCE, [source.number for source in changed])]
    if stored.revived:
        revived = read_table(root, stored.revived)
        doc_ids = np.append(doc_ids, revived["doc_id"].to_numpy()[revived["commit"].to_numpy() > commit])
    return np.unique(doc_ids)
