"""`status`, `verify`, `drop`, `restore` and `gc`."""

import re
from typing import Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import counted, show, show_json, show_summary, table
from corpusdb.errors import CorpusdbError, UsageError

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}


def _size(size: int) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.1f} MB"


def status(warehouse: o.Folder = None, as_json: o.Json = False) -> None:
    """Show the corpora and models, what is tagged, and who is writing."""
    state = o.open_warehouse(warehouse).status()
    if as_json:
        show_json(state)
        return
    lines = [
        f"{state['warehouse']}: commit {state['commit']}, {_size(state['bytes'])} live, "
        f"{_size(state['garbage_bytes'])} for gc"
    ]
    lines += [f"being written by {state['writer']}"] if state["writer"] else []
    lines += [f"damaged: {path}" for path in state["damaged"]]
    sizes, corpora = ["lang", "files", "documents", "sentences", "tokens"], []
    for name, corpus in state["corpora"].items():
        tagged = [m if n == corpus["tokens"] else f"{m} ({n:,} tokens)" for m, n in corpus["tagged"].items()]
        corpora.append((name, *(corpus[key] for key in sizes), ", ".join(tagged)))
    models = [
        (n, m["method"], m["version"], ", ".join(m["corpora"]), m["trained_at"]) for n, m in state["models"].items()
    ]
    tables = (
        table(["corpus", *sizes, "tagged by"], corpora),
        table(["model", "method", "version", "corpora", "trained (UTC)"], models),
    )
    show("\n\n".join(["\n".join(lines), *tables]))


def verify(
    warehouse: o.Folder = None, workers: o.Workers = None, wait: o.Wait = False, as_json: o.Json = False
) -> None:
    """Check every live file's checksum and row count. Damaged files are named, and the next run rebuilds them."""
    opened = o.open_warehouse(warehouse, workers, wait=wait)
    from corpusdb.maintenance import upkeep

    state = opened._snapshot()
    damaged, files = upkeep.faults(opened.path, state, opened._threads, opened._reporter), len(set(state.files()))
    if as_json:
        show_json({"files": files, "damaged": damaged})
    else:
        show(
            "\n".join(f"{opened.path / path}: {fault}" for path, fault in damaged.items())
            or f"all {files:,} files are sound"
        )
    if list(damaged) != state.damaged:
        with opened._writing("verify", {}) as job:
            upkeep.note_damage(job, list(damaged))
    if damaged:
        raise CorpusdbError(
            f"{counted(len(damaged), 'damaged file')}, such as {next(iter(damaged))}. Rerun the job that made them."
        )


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
    with o.job("drop", as_json, warehouse, wait=wait) as opened:
        if (name is None) == (corpus is None and model is None):
            raise UsageError("say what to drop: a NAME, or else --corpus NAME and/or --model NAME.")
        from corpusdb.maintenance import upkeep

        opened._require_folder()
        with opened._writing("drop", {"name": name, "corpus": corpus, "model": model}) as job:
            upkeep.drop(job, name, corpus, model)
    dropped = [f"{kind} {job.summary[kind]}" for kind in ("model", "corpus") if job.summary[kind]]
    if as_json:
        show_json(job.summary)
    else:
        show(f"dropped {'the tags of ' * (len(dropped) - 1)}{' on '.join(dropped)}")


def restore(
    run_id: Annotated[str, Argument(metavar="RUN_ID", help="From a job's summary, or the view runs.")],
    warehouse: o.Folder = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Put the warehouse back as it stood before a run. It works until `gc` has removed the files of that time."""
    with o.job("restore", as_json, warehouse, wait=wait) as opened:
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
    with o.job("gc", as_json, warehouse, wait=wait) as opened:
        if not (found := re.fullmatch(r"(\d+(?:\.\d+)?)([smhd]?)", grace)):
            raise UsageError(f'"{grace}" is not a time. Write it like 90s, 30m, 12h or 2d.')
        from corpusdb.maintenance.garbage import collect_garbage

        opened._require_folder()
        with opened._writing("gc", {"grace": grace, "dry_run": dry_run}) as job:
            collect_garbage(job, float(found[1]) * _SECONDS[found[2]], dry_run)
    done = job.summary
    if as_json:
        show_json(done)
    else:
        spared = f"; spared {done['files_spared']:,} younger than {grace}" * bool(done["files_spared"])
        show(
            f"{'would remove' if dry_run else 'removed'} {counted(done['files_removed'], 'file')} "
            f"({_size(done['bytes_freed'])}){spared}"
        )
