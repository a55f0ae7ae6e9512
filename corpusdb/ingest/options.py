"""What the user says about loading."""

import os
from dataclasses import dataclass
from fnmatch import fnmatch
from typing import Any

from corpusdb import formats
from corpusdb.errors import UsageError
from corpusdb.ingest.guards import Limit
from corpusdb.inputs.discovery import Found
from corpusdb.languages.pack import resolve
from corpusdb.store.manifest import Source
from corpusdb.text import encodings


@dataclass
class LoadSettings:
    lang: str | None
    options: dict[str, str]  # format, text_column, …
    encodings: list[tuple[str, str]]  # (file pattern, encoding); the empty pattern matches every file, and comes first
    skip: bool
    prune: bool
    unique: str | None = None
    max_rejects: Limit | None = None
    max_removed: Limit | None = None
    exclude: tuple[str, ...] = ()
    metadata: str | None = None

    @classmethod
    def of(cls, given: dict[str, Any]) -> "LoadSettings":
        """From the options of `Warehouse.load`, checked."""
        lang, prune, unique = given.pop("lang", None), given.pop("prune", False), given.pop("unique", None)
        limits = [Limit.of(f"--max-{name}", given.pop(f"max_{name}", None)) for name in ("rejects", "removed")]
        on_error = given.pop("on_error", None) or ("skip" if limits[0] else "fail")
        if unique not in (None, "id", "text", "none"):
            raise UsageError(f'--unique is id, text or none, not "{unique}".')
        exclude, metadata = given.pop("exclude", None) or (), given.pop("metadata", None)
        if metadata and not os.path.isfile(metadata):  # noqa: PTH113
            raise UsageError(f"{metadata}: no such file. Check --metadata.")
        more = ((exclude,) if isinstance(exclude, str) else tuple(exclude)), metadata and os.path.realpath(metadata)
        named = given.pop("encoding", None) or []
        pairs = [text.rpartition("=") for text in ([named] if isinstance(named, str) else named)]
        checked = sorted(((pattern, encodings.canonical(name)) for pattern, _, name in pairs), key=lambda p: bool(p[0]))
        if wrong := sorted(given.keys() - set(formats.OPTIONS)):
            raise UsageError(f'loading has no option "{wrong[0]}".')
        if on_error not in ("fail", "skip"):
            raise UsageError(f'--on-error is fail or skip, not "{on_error}".')
        options = {name: value for name, value in given.items() if value is not None}
        if "format" in options:
            formats.reader(options["format"])
        return cls(
            lang and resolve(lang), options, checked, on_error == "skip", prune, unique, limits[0], limits[1], *more
        )

    def options_for(self, found: Found, known: Source | None) -> dict[str, str]:
        """What the user once said about a file holds until they say something else."""
        options = (known.options if known else {}) | self.options
        for pattern, encoding in self.encodings:
            if not pattern or _matches(found, pattern):
                options["encoding"] = encoding
        return options

    def check_patterns(self, files: list[Found]) -> None:
        for pattern, _ in self.encodings:
            if pattern and not any(_matches(found, pattern) for found in files):
                raise UsageError(f'--encoding names "{pattern}", which matches no input file. Check the pattern.')


def _matches(found: Found, pattern: str) -> bool:
    return pattern == found.file.name or fnmatch(found.key, f"*/{pattern}") or found.key == os.path.realpath(pattern)
