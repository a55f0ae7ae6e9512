"""A model in the text formats of its paper: Brill's rules, and the window tagger's finite-state machine."""

from pathlib import Path
from typing import Any

from corpusdb.errors import UsageError
from corpusdb.export.output import output
from corpusdb.store.manifest import Manifest
from corpusdb.tagging.models import tagger_of


def write_rules(root: Path, manifest: Manifest, name: str, path: str | Path | None) -> None:
    model = manifest.model(name)
    text = tagger_of(root, model).rules_text()
    if text is None:
        raise UsageError(
            f'"{name}" was trained by {model.method}, whose rules cannot be edited. Query the view rules instead.'
        )
    with output(path, root) as sink:
        sink.write(text.encode())


def write_machine(
    root: Path, manifest: Manifest, name: str, *, path: str | Path | None, minimise: bool, memory: int
) -> dict[str, Any]:
    """Write the machine and its two symbol tables, if there is a `path`. Returns its sizes."""
    model = manifest.model(name)
    full = tagger_of(root, model).machine(memory)
    if not full:
        raise UsageError(
            f'"{name}" was trained by {model.method}. Only `corpusdb train window` gives a finite-state machine.'
        )
    final = full.minimised() if minimise else full
    if path:
        with output(path, root) as sink:
            sink.writelines(final.att())
        for suffix, symbols in (".isyms", final.inputs), (".osyms", final.outputs):
            with output(Path(path).with_suffix(suffix), root) as sink:
                sink.write(final.symbol_table(symbols))
    return {"classes": len(final.inputs), "before": full.size, "after": final.size}
