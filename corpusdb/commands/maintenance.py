"""`status`, `verify`, `drop`, `restore` and `gc`."""

from typing import Annotated, Any

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import job, open_warehouse
from corpusdb.commands.printing import counted, show, show_json, table
from corpusdb.commands.summaries import show_summary
from corpusdb.errors import CorpusdbError


def _size(size: int) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.1f} MB"


def status(warehouse: o.Folder = None, as_json: o.Json = False) -> None:
    """Show the corpora and models, what is tagged, and who is writing."""
    state = open_warehouse(warehouse).status()
    if as_json:
        show_json(state)
    else:
        show("\n\n".join([_heading(state), _corpora_table(state["corpora"]), _models_table(state["models"])]))


def _heading(state: dict[str, Any]) -> str:
    sizes = f"{_size(state['bytes'])} live, {_size(state['garbage_bytes'])} for gc"
    lines = [f"{state['warehouse']}: commit {state['commit']}, {sizes}"]
    if state["writer"]:
        lines.append(f"being written by {state['writer']}")
    lines += [f"damaged: {path}" for path in state["damaged"]]
    lines += [f"warning: {warning}" for warning in state["warnings"]]
    return "\n".join(lines)


def _corpora_table(corpora: dict[str, dict[str, Any]]) -> str:
    keys = ["lang", "files", "documents", "sentences", "tokens"]
    rows = []
    for name, corpus in corpora.items():
        taggers = [
            model if tokens == corpus["tokens"] else f"{model} ({tokens:,} tokens)"
            for model, tokens in corpus["tagged"].items()
        ]
        rows.append([name, *(corpus[key] for key in keys), ", ".join(taggers)])
    return table(["corpus", *keys, "tagged by"], rows)


def _models_table(models: dict[str, dict[str, Any]]) -> str:
    rows = [
        [name, model["method"], model["version"], ", ".join(model["corpora"]), model["trained_at"]]
        for name, model in models.items()
    ]
    return table(["model", "method", "version", "corpora", "trained (UTC)"], rows)


def verify(
    warehouse: o.Folder = None, workers: o.Workers = None, wait: o.Wait = False, as_json: o.Json = False
) -> None:
    """Check every live file's checksum and row count. Damaged files are named, and the next run rebuilds them."""
    opened = open_warehouse(warehouse, workers=workers, wait=wait)

    def show_findings(findings: dict[str, Any]) -> None:
        if as_json:
            show_json(findings)
        else:
            lines = [f"{opened.path / path}: {fault}" for path, fault in findings["damaged"].items()]
            show("\n".join(lines) or f"all {findings['files']:,} files are intact")

    try:
        findings = opened.verify()
    except CorpusdbError as error:
        if error.summary:
            show_findings(error.summary)
        raise
    show_findings(findings)
    if damaged := list(findings["damaged"]):
        count = counted(len(damaged), "damaged file")
        raise CorpusdbError(f"{count}, such as {damaged[0]}. Rerun the job that made them.")


def drop(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A corpus or a model.")] = None,
    corpus: Annotated[str | None, Option(metavar="NAME", help="The corpus to drop, with its tags.")] = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="The model to drop. With --corpus: only its tags there.")
    ] = None,
    warehouse: o.Folder = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Remove a corpus or a model. `gc` then frees the space."""
    with job("drop", as_json, warehouse, wait=wait) as opened:
        summary = opened.drop(name, corpus=corpus, model=model)
    if as_json:
        show_json(summary)
    elif summary["model"] and summary["corpus"]:
        show(f"dropped the tags of model {summary['model']} on corpus {summary['corpus']}")
    elif summary["model"]:
        show(f"dropped model {summary['model']}")
    else:
        show(f"dropped corpus {summary['corpus']}")


def restore(
    run_id: Annotated[str, Argument(metavar="RUN_ID", help="From a job's summary, or the view runs.")],
    warehouse: o.Folder = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Put the warehouse back as it stood before a run. It works until `gc` has removed the files of that time."""
    with job("restore", as_json, warehouse, wait=wait) as opened:
        summary = opened.restore(run_id)
    show_summary(summary, as_json)


def gc(
    grace: Annotated[
        str, Option(metavar="TIME", help="Spare files retired less long ago, such as 0, 30m or 2d.")
    ] = "1h",
    dry_run: Annotated[bool, Option("--dry-run", help="Only count what would go.")] = False,
    warehouse: o.Folder = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Delete the files that no longer belong to the warehouse, and that no reader should still hold."""
    with job("gc", as_json, warehouse, wait=wait) as opened:
        summary = opened.gc(grace, dry_run=dry_run)
    if as_json:
        show_json(summary)
        return
    verb = "would remove" if dry_run else "removed"
    spared = f"; spared {summary['files_spared']:,} younger than {grace}" if summary["files_spared"] else ""
    show(f"{verb} {counted(summary['files_removed'], 'file')} ({_size(summary['bytes_freed'])}){spared}")
