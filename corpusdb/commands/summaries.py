"""A job's summary, in a few lines for people."""

from collections.abc import Iterator
from typing import Any

from corpusdb.commands.printing import counted, show, show_json


def show_summary(summary: dict[str, Any], as_json: bool) -> None:
    if as_json:
        show_json(summary)
    else:
        show("\n".join(_lines(summary)))


def _lines(summary: dict[str, Any]) -> Iterator[str]:
    """One for each thing that the job did."""
    if "files_loaded" in summary:
        yield _loaded(summary)
        yield _corpus_size(summary)
    if "restored_run" in summary:
        yield f"restored the warehouse as it stood before the run {summary['restored_run']}"
    if summary["documents_removed"] or "restored_run" in summary:
        yield f"{counted(summary['documents_added'], 'document')} added, {summary['documents_removed']:,} removed"
    if "corpora" in summary:
        yield from (_language_line(name, corpus) for name, corpus in summary["corpora"].items())
    elif summary.get("trained"):
        sizes = f"{counted(summary['words'], 'word')}, {counted(summary['rules'], 'rule')}"
        yield f"trained model {summary['model']} ({summary['method']}, version {summary['version']}): {sizes}"
    if "tokens_tagged" in summary:
        by_model = "" if "corpora" in summary else f" with model {summary['model']}"
        yield f"tagged {counted(summary['tokens_tagged'], 'token')}{by_model}"
    yield f"done in {summary['seconds']:.1f} s (run {summary['run_id']})"


def _language_line(name: str, corpus: dict[str, Any]) -> str:
    parts = [counted(corpus["documents"], "document"), counted(corpus["tokens"], "token")]
    if "model" in corpus:
        parts.append(f"model {corpus['model']}" if corpus["model"] else "not tagged")
    if corpus.get("trained"):
        parts.append("newly trained")
    return f"  {name}: {', '.join(parts)}"


def _loaded(summary: dict[str, Any]) -> str:
    parts = [f"loaded {counted(summary['files_loaded'], 'file')} ({counted(summary['tokens_loaded'], 'token')})"]
    labels = {"files_unchanged": "unchanged", "files_pruned": "pruned", "rejects": "skipped (see the rejects view)"}
    parts += [f"{summary[key]:,} {label}" for key, label in labels.items() if summary[key]]
    if summary.get("documents_empty"):
        parts.append(f"{counted(summary['documents_empty'], 'document')} with no text")
    return ", ".join(parts)


def _corpus_size(summary: dict[str, Any]) -> str:
    sizes = [counted(summary[f"{noun}s"], noun) for noun in ("document", "sentence", "token")]
    if summary["duplicates"]:
        sizes.append(counted(summary["duplicates"], "duplicate"))
    return f"corpus {summary['corpus']}: {', '.join(sizes)}"
