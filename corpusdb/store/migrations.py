"""All that the warehouses and models of earlier formats need. The rest of the code knows only the current format.

A reader completes an old manifest in memory, and writes nothing. The first job that writes upgrades it on disk.
`tests/store/test_released_formats.py` tries both on a frozen warehouse of each format.

Format 1 lacks word counts, hashes, lemmas and a history. Counts and hashes need no migration: any job makes those
that are missing, as it does when they are damaged.

Format 2 has fewer kinds of metadata (see metadata.py). Its `window` models, like those of format 1, list every
count as a rule. Its models give no features, and those of `auto` read no older spellings.
"""

from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import pyarrow as pa

from corpusdb.store import layout
from corpusdb.store.manifest import FORMAT_VERSION, Manifest, Source

# The keys of a pack's `[tokeniser]` that came after format 1.
_LATER_TOKENISER_KEYS = (
    "endings before_stops conjunctions capital_words farewells colon_before_sentence "
    "hosts host_endings apostrophe_accents dictionary patterns names"
).split()


def may_refresh_catalog(manifest: Manifest) -> bool:
    """Whether a reader may bring the catalog up to date. Reading writes nothing to a warehouse of format 1."""
    return manifest.format_version > 1


def complete_manifest(manifest: Manifest) -> None:
    """Fill in the fields that a manifest's format did not have."""
    if manifest.format_version > 1:
        return
    for corpus in manifest.corpora.values():
        for name, shard in corpus.shards.items():
            shard.name = name
        for source in corpus.sources:
            source.commit = manifest.commit  # when it last changed is not known, so as late as can be
    for model in manifest.models.values():
        model.commit = manifest.commit


def upgrade(root: Path, manifest: Manifest) -> None:
    """Make a job's manifest one of the current format. No data is rewritten."""
    if manifest.format_version == 1:
        for corpus in manifest.corpora.values():
            corpus.home = layout.last_known_place(root)
    manifest.format_version = FORMAT_VERSION


def complete_model(method: str, tables: MutableMapping[str, pa.Table], settings: dict[str, Any]) -> None:
    """Give a model's tables and settings, as they have been read, what later models have. It tags as it did."""
    if method == "auto":
        settings.setdefault("reads_headlines", False)
        tables.setdefault("spellings", pa.table(dict.fromkeys(["kind", "old", "new"], pa.array([], pa.string()))))
        vocabulary = tables["vocabulary"]
        if "dictionary" not in vocabulary.column_names:
            tables["vocabulary"] = vocabulary.append_column("dictionary", pa.nulls(len(vocabulary), pa.string()))
    if method == "window" and "rule" not in tables["effective_counts"].column_names:  # each count was a rule
        counts = tables["effective_counts"]
        tables["effective_counts"] = counts.append_column("rule", pa.arange(1, len(counts) + 1))


def is_placeholder(source: Source) -> bool:
    """Whether a source stands for a file that was skipped, as format 1 recorded those."""
    return not source.digest


def base_commit(record: dict[str, Any], last_commit: int) -> int:
    """The commit that a logged run started from. Format 1 did not log it, so it is the one left by the run before."""
    return record.get("base", last_commit)


def may_note_export(manifest: Manifest, path: Path) -> bool:
    """Whether an export may be noted in the warehouse.

    Reading writes nothing to a warehouse of format 1, unless the exported file lands among its inputs.
    """
    if manifest.format_version > 1:
        return True
    folder = path.resolve().parent
    inputs = {Path(source.path).parent for corpus in manifest.corpora.values() for source in corpus.sources}
    return any(folder.is_relative_to(other) or folder == other.parent for other in inputs)


def fingerprinted_tokeniser_rules(rules: dict[str, Any]) -> dict[str, Any]:
    """A pack's tokeniser rules without the later keys that it leaves unset, so that its version stays as it was."""
    return {key: value for key, value in rules.items() if value or key not in _LATER_TOKENISER_KEYS}
