"""Going back to the warehouse as it stood before a run."""

from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.ingest import duplicates
from corpusdb.store import history, runs
from corpusdb.store.files import is_in_place
from corpusdb.store.manifest import Corpus


def restore(job: Job, run_id: str) -> None:
    """Later runs are undone with it. The result is a new commit, so a restore can be undone too."""
    commit, now = runs.commits_around(job.root, run_id)[0], job.manifest
    then = history.find(job.root, commit) if commit != now.commit else now
    if then is None or (then is not now and not all(is_in_place(job.root, file) for file in then.files())):
        raise CorpusdbError(
            f"the warehouse as it stood before the run {run_id} (commit {commit}) is no longer kept: `corpusdb gc` has "
            "removed its files. Load the input again."
        )
    for name in then.corpora.keys() | now.corpora.keys():
        restored, replaced = (state.corpora.get(name) or Corpus("") for state in (then, now))
        restored.next_source = max(restored.next_source, replaced.next_source)  # a doc_id never means two documents
        restored.revived = replaced.revived
        added, removed = duplicates.account(job, replaced, restored)
        job.add(documents_added=added, documents_removed=removed)
    now.corpora, now.models, now.damaged = then.corpora, then.models, sorted({*then.damaged, *now.damaged})
    job.summary |= {"restored_run": run_id, "restored_commit": commit}
