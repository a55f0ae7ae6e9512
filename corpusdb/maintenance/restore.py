"""Going back to the warehouse as it stood before a run."""

from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.ingest import duplicates
from corpusdb.store import commits, runs
from corpusdb.store.files import is_in_place
from corpusdb.store.manifest import Manifest


def restore(job: Job, run_id: str) -> None:
    """Undo a run, and the later ones with it. The result is a new commit, so a restore can be undone too."""
    now = job.manifest
    commit = runs.commits_around(job.root, run_id).before
    then = now if commit == now.commit else _kept_commit(job, commit, run_id)
    for name in then.corpora.keys() | now.corpora.keys():
        restored = then.corpus_or_empty(name)
        replaced = now.corpus_or_empty(name)
        restored.next_source = max(restored.next_source, replaced.next_source)  # a doc_id never means two documents
        restored.revived = replaced.revived
        duplicates.account(job, replaced, restored)
    for name in then.feeds.keys() & now.feeds.keys():
        then.feeds[name].next_source = max(then.feeds[name].next_source, now.feeds[name].next_source)
    now.feeds = then.feeds
    now.corpora = then.corpora
    now.models = then.models
    now.damaged = sorted({*then.damaged, *now.damaged})
    job.summary.restored_run = run_id
    job.summary.restored_commit = commit


def _kept_commit(job: Job, commit: int, run_id: str) -> Manifest:
    """An earlier commit, provided that all its files are still there."""
    manifest = commits.read_past(job.root, commit)
    if manifest is None or not all(is_in_place(job.root, file) for file in manifest.files()):
        raise CorpusdbError(
            f"the warehouse as it stood before the run {run_id} (commit {commit}) is no longer kept: `corpusdb gc` has "
            "removed its files. Load the input again."
        )
    return manifest
