"""Checking the options of a load before anything is touched, and working out what they say about one file."""

import os
from fnmatch import fnmatch
from typing import Any, Literal, NamedTuple, TypeVar, get_args, get_origin

import msgspec

from corpusdb import formats
from corpusdb.errors import UsageError, require_file
from corpusdb.flags import flag_of, value_type
from corpusdb.ingest.guards import Limit
from corpusdb.ingest.options import LoadOptions
from corpusdb.inputs.found import Found
from corpusdb.languages.pack import resolve
from corpusdb.store.manifest import Source
from corpusdb.text import encodings

Options = TypeVar("Options", bound=LoadOptions)


def checked(kind: type[Options], given: dict[str, Any]) -> Options:
    """The record of a call's keywords, with its language and its paths as they are stored."""
    fields = {field.name: field for field in msgspec.structs.fields(kind)}
    if wrong := sorted(given.keys() - fields.keys()):
        raise UsageError(f'loading has no option "{wrong[0]}".')
    options = kind(**{name: _value_for(fields[name], value) for name, value in given.items() if value is not None})
    Limit.of("--max-rejects", options.max_rejects)
    Limit.of("--max-removed", options.max_removed)
    Limit.of("--max-foreign", options.max_foreign)
    _named_encodings(options)
    if options.metadata:
        require_file(options.metadata, "--metadata")
        options.metadata = os.path.realpath(options.metadata)
    if options.format is not None:
        formats.reader(options.format)
    if options.lang:
        options.lang = resolve(options.lang)
    return options


def _value_for(field: msgspec.structs.FieldInfo, value: Any) -> Any:
    """A choice must be one of those listed, and one string stands for a list of it."""
    kind = value_type(field)
    if get_origin(kind) is Literal and value not in get_args(kind):
        *others, last = get_args(kind)
        raise UsageError(f'{flag_of(field.name)} is {", ".join(others)} or {last}, not "{value}".')
    if get_origin(kind) is list:
        return [value] if isinstance(value, str) else list(value)
    return value


class _NamedEncoding(NamedTuple):
    """One --encoding."""

    pattern: str  # the empty one matches every file
    encoding: str

    def matches(self, found: Found) -> bool:
        if self.pattern in ("", found.file.name):
            return True
        return fnmatch(found.key, f"*/{self.pattern}") or found.key == os.path.realpath(self.pattern)


def _named_encodings(options: LoadOptions) -> list[_NamedEncoding]:
    """Those for all files come first, so that those for some files override them."""
    named = []
    for text in options.encoding or []:
        pattern, _, name = text.rpartition("=")
        named.append(_NamedEncoding(pattern, encodings.canonical(name)))
    return sorted(named, key=lambda entry: bool(entry.pattern))


class FileOptions:
    """Gives each file its options for reading: what the user once said of it holds until they say something else."""

    def __init__(self, options: LoadOptions) -> None:
        self.shared = options.for_readers()
        if options.lang_column:
            self.shared["lang_column"] = options.lang_column
        self.encodings = _named_encodings(options)

    def of(self, found: Found, known: Source | None) -> dict[str, str]:
        options = (known.options if known else {}) | self.shared
        for named in self.encodings:
            if named.matches(found):
                options["encoding"] = named.encoding
        return options

    def check_patterns(self, files: list[Found]) -> None:
        for named in self.encodings:
            if named.pattern and not any(map(named.matches, files)):
                raise UsageError(f'--encoding names "{named.pattern}", which matches no input file. Check the pattern.')
