"""Finding a pack, and reading its files so that every mistake can be named by file and line."""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import polars as pl

from corpusdb.errors import InputError, UsageError
from corpusdb.store.files import checksum, fingerprint
from corpusdb.text.smallfiles import read_lines
from corpusdb.text.words import TokeniserRules

BUILT_IN = Path(__file__).resolve().parent
COMMON = BUILT_IN / "common"
SETTINGS = "pack.toml"
_NOT_STARTERS = ("NOUN", "PROPN", "NUM", "ADJ", "X", "SYM", "PUNCT")
# Format 1 fingerprinted a tokeniser that lacked these.
_LATER_KEYS = ("endings", "before_stops", "conjunctions", "capital_words", "farewells", "colon_before_sentence")
T = TypeVar("T")


class About(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[pack]` in a pack."""

    name: str = ""
    inherits: bool = False  # whether the lines of the folder `common` follow those of each of its own files
    dictionary: str | None = None  # simplemma's code for the language


@dataclass(frozen=True)
class Row:
    """One line of a TSV file."""

    path: Path
    line: int
    fields: list[str]

    def error(self, reason: str) -> InputError:
        return InputError(self.path, self.line, reason)


def checked_pattern(row: Row, text: str) -> str:
    """The regular expression that `text` writes between slashes."""
    try:
        if re.fullmatch(r"/.+/", text):
            pl.Series([""]).str.contains(text[1:-1])
            return text[1:-1]
    except pl.exceptions.PolarsError:
        pass
    raise row.error(f"{text} is not a regular expression between slashes. Write it like /(ed|ing)$/.")


def built_in_codes() -> list[str]:
    return sorted(path.parent.name for path in BUILT_IN.glob(f"*/{SETTINGS}"))


def differ(first: str, second: str) -> bool:
    """Whether two resolved `--lang` are certainly other languages. A folder or a code with no pack could be any."""
    return first != second and {first, second} <= set(built_in_codes())


def resolve(lang: str) -> str:
    """`--lang` as it is stored: a language code, or the absolute path of a pack's folder."""
    if lang.lower() in built_in_codes():
        return lang.lower()
    if (Path(lang) / SETTINGS).is_file():
        return str(Path(lang).resolve())
    if re.fullmatch(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*", lang):
        base = re.split("[-_]", lang.lower())[0]
        return base if base in built_in_codes() else lang
    raise UsageError(
        f'"{lang}" is neither a language code nor a folder with a {SETTINGS}. '
        f"Built-in packs: {', '.join(built_in_codes())}."
    )


@dataclass(frozen=True)
class Pack:
    """The pack for a resolved `--lang`. A code with no pack gives an empty one."""

    lang: str

    @property
    def folder(self) -> Path:
        return BUILT_IN / self.lang  # an absolute path replaces the left side

    def has(self, name: str) -> bool:
        return any((folder / name).is_file() for folder in self._folders(name))

    def _folders(self, name: str) -> list[Path]:
        """The pack's own, and then the one whose lines it inherits."""
        return [self.folder, COMMON] if name != SETTINGS and self.about.inherits else [self.folder]

    @cached_property
    def about(self) -> About:
        return self.section("pack", About)

    @property
    def dictionary_code(self) -> str:
        """A folder has the dictionary that it names, if any."""
        own = "" if Path(self.lang).is_absolute() else re.split("[-_]", self.lang.lower())[0]
        return own if self.about.dictionary is None else self.about.dictionary

    @cached_property
    def settings(self) -> dict[str, Any]:
        if not self.has(SETTINGS):
            if Path(self.lang).is_absolute():
                raise UsageError(f"the language pack {self.lang} is gone. Name its new place with --lang.")
            return {}
        try:
            return tomllib.loads("\n".join(read_lines(self.folder / SETTINGS)))
        except tomllib.TOMLDecodeError as error:
            line = re.search(r"at line (\d+)", str(error))
            reason = re.sub(r" \(at .*", "", str(error))
            raise InputError(self.folder / SETTINGS, line and int(line[1]), f"not valid TOML: {reason}.") from None

    def section(self, name: str, kind: type[T]) -> T:
        """A table of `pack.toml`. Where `kind` wants a list of words, a string of them will do."""
        table = self.settings.get(name, {})
        lists = {f.name for f in msgspec.structs.fields(kind) if f.type == tuple[str, ...]}  # type: ignore[arg-type]
        if isinstance(table, dict):
            table = {key: v.split() if key in lists and isinstance(v, str) else v for key, v in table.items()}
        try:
            return msgspec.convert(table, kind)
        except msgspec.ValidationError as error:
            key = re.search(r"unknown field `([^`]+)`|at `\$\.(\w+)", str(error))
            raise self.error(name, key and (key[1] or key[2]), f"{error}.".replace("$.", "")) from None

    def error(self, section: str, key: str | None, reason: str) -> InputError:
        """An error that points at a key of `pack.toml`, or else at its section."""
        lines = read_lines(self.folder / SETTINGS)
        first = next((n for n, line in enumerate(lines) if line.strip() == f"[{section}]"), 0)
        at = next((n for n, line in enumerate(lines) if n >= first and line.split("=")[0].strip() == key), first)
        return InputError(self.folder / SETTINGS, at + 1, f"in [{section}]: {reason}")

    def rows(self, name: str, columns: str, optional: int = 0) -> list[Row]:
        """The lines of a TSV file, but for blank ones and comments. The last `optional` columns may be left out."""
        names, rows = columns.split(), []
        paths = [folder / name for folder in self._folders(name) if (folder / name).is_file()]
        for path, number, line in ((p, number, line) for p in paths for number, line in enumerate(read_lines(p), 1)):
            if line.strip() and not line.startswith("#"):
                row = Row(path, number, [field.strip() for field in line.rstrip().split("\t")])
                if not len(names) - optional <= len(row.fields) <= len(names):
                    found = len(row.fields)
                    raise row.error(f"found {found} fields, expected {', '.join(names)}. Put one tab between fields.")
                row.fields.extend([""] * (len(names) - len(row.fields)))
                rows.append(row)
        return rows

    @cached_property
    def tokeniser(self) -> TokeniserRules:
        """Function words join the sentence starters, and coordinators the conjunctions."""
        rules = self.section("tokeniser", TokeniserRules)
        for word in rules.splits:
            if not re.fullmatch(r"[^ ]+ [^ ]+", word):
                raise self.error("tokeniser", "splits", f'"{word}" needs exactly one space, at the cut.')
        for ending in rules.endings:
            if not re.search(r"\((?!\?)[^()]+\)$", ending):
                raise self.error("tokeniser", "endings", f'"{ending}" must end with the token to cut off, in brackets.')
            checked_pattern(
                Row(self.folder / SETTINGS, self.error("tokeniser", "endings", "").line or 1, []), f"/{ending}/"
            )
        names = {word for row in self.rows("capitals.tsv", "readings words") for word in row.fields[1].split()}
        starters = [word for word, tag in self.function_words.items() if word not in names and tag not in _NOT_STARTERS]
        conjunctions = [word for word, tag in self.function_words.items() if tag == "CCONJ"]
        return msgspec.structs.replace(
            rules,
            sentence_starters=tuple(dict.fromkeys([*rules.sentence_starters, *starters])),
            conjunctions=(*rules.conjunctions, *conjunctions),
        )

    @cached_property
    def function_words(self) -> dict[str, str]:
        """The alphabetic words of `closed.tsv`, each with its likeliest tag."""
        tags = {row.fields[0]: row.fields[1] for row in self.rows("states.tsv", "state tag a b", optional=2)[::-1]}
        return {
            word: tags.get(row.fields[0].split()[0].partition(":")[0], "X")
            for row in self.rows("closed.tsv", "readings words")
            for word in row.fields[1].lower().split()
            if word.rstrip("'").isalpha() and row.fields[0]
        }

    @property
    def tokeniser_version(self) -> str:
        """Changes when loaded text must be tokenised again. Upgrading corpusdb never forces that."""
        if not Path(self.lang).is_absolute():
            return self.lang
        rules = msgspec.to_builtins(self.section("tokeniser", TokeniserRules))
        given = {key: value for key, value in rules.items() if value or key not in _LATER_KEYS}
        return fingerprint(msgspec.Raw(msgspec.json.encode(given)))[:8]

    @property
    def digest(self) -> str:
        files = sorted(
            path for folder in self._folders("") for path in folder.glob("*") if path.suffix in (".toml", ".tsv")
        )
        return fingerprint([(path.name, checksum(path.read_bytes())) for path in files])
