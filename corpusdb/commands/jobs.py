"""`run`, `load` and `tag`."""

from typing import Any

from corpusdb.commands import options as o
from corpusdb.commands.opening import job
from corpusdb.commands.signatures import given, with_flags
from corpusdb.commands.summaries import show_summary
from corpusdb.ingest.options import LoadOptions, RunOptions


@with_flags(RunOptions, after="inputs")
def run(
    inputs: o.Inputs,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Load what is new, train a model unless it exists, and tag."""
    resources = {"workers": workers, "memory_limit": memory_limit, "scheduler": scheduler, "wait": wait}
    with job("run", as_json, warehouse, **resources) as opened:
        summary = opened.run(inputs, **given(options))
    show_summary(summary, as_json)


@with_flags(LoadOptions, after="inputs")
def load(
    corpus: o.Corpus,
    inputs: o.Inputs,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
    **options: Any,
) -> None:
    """Tokenise files into a corpus. Unchanged files cost nothing."""
    resources = {"workers": workers, "memory_limit": memory_limit, "scheduler": scheduler, "wait": wait}
    with job("load", as_json, warehouse, **resources) as opened:
        summary = opened.load(corpus, inputs, **given(options))
    show_summary(summary, as_json)


def tag(
    corpus: o.Corpus,
    model: o.Model,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Tag whatever of a corpus the model has not tagged yet."""
    resources = {"workers": workers, "memory_limit": memory_limit, "scheduler": scheduler, "wait": wait}
    with job("tag", as_json, warehouse, **resources) as opened:
        summary = opened.tag(corpus, model)
    show_summary(summary, as_json)
