"""Finding a language pack, and reading its files so that every mistake can be named by file and line.

A pack is a folder with a `pack.toml` and some TSV files. docs/packs.md describes them.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from corpusdb.dictionaries.dictionary import has_dictionary
from corpusdb.errors import InputError, UsageError
from corpusdb.languages.codes import UNKNOWN
from corpusdb.languages.rows import Row, checked_pattern, first_state, read_rows
from corpusdb.store import migrations
from corpusdb.store.files import checksum, fingerprint
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.smallfiles import read_lines

BUILT_IN = Path(__file__).resolve().parent
COMMON = BUILT_IN / "common"  # the lines that a pack may inherit
SETTINGS = "pack.toml"
# A function word with one of these tags may have a capital in mid-sentence, so its capital shows no sentence's start.
_NOT_STARTERS = ("NOUN", "PROPN", "NUM", "ADJ", "X", "SYM", "PUNCT")
_DICTIONARY_CODES = {"no": "nb", "bs": "hbs", "hr": "hbs", "sr": "hbs"}  # where simplemma's are others
_VERSION_DIGITS = 8
T = TypeVar("T")


class About(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[pack]` in a pack."""

    name: str = ""
    inherits: bool = False  # whether the lines of the folder `common` follow those of each of its own files
    dictionary: str | None = None  # simplemma's code for the language


def built_in_codes() -> list[str]:
    return sorted(path.parent.name for path in BUILT_IN.glob(f"*/{SETTINGS}"))


def differ(first: str, second: str) -> bool:
    """Whether two resolved `--lang` are certainly other languages. A folder or a code with no pack could be any."""
    return first != second and {first, second} <= set(built_in_codes())


def differ_as_codes(first: str, second: str) -> bool:
    """As `differ`, where a code with no pack is taken at its word, as the encoder's models take it."""
    codes = {without_region(lang) for lang in (first, second) if not Path(lang).is_absolute()}
    return len(codes - {UNKNOWN}) == 2


def resolve(lang: str) -> str:
    """`--lang` as it is stored: a language code, or the absolute path of a pack's folder."""
    if lang.lower() in built_in_codes():
        return lang.lower()
    if (Path(lang) / SETTINGS).is_file():
        return str(Path(lang).resolve())
    if re.fullmatch(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{2,8})*", lang):
        code = without_region(lang)
        return code if code in built_in_codes() else lang
    raise UsageError(
        f'"{lang}" is neither a language code nor a folder with a {SETTINGS}. '
        f"Built-in packs: {', '.join(built_in_codes())}."
    )


def without_region(code: str) -> str:
    """The language alone: pt for pt-BR."""
    return re.split("[-_]", code.lower())[0]


@dataclass(frozen=True)
class Pack:
    """The pack for a resolved `--lang`. A code with no pack gives an empty one."""

    lang: str

    @property
    def folder(self) -> Path:
        return BUILT_IN / self.lang  # an absolute path replaces the left side

    @property
    def _is_users_folder(self) -> bool:
        return Path(self.lang).is_absolute()

    @property
    def _folders(self) -> list[Path]:
        """The pack's own, and then the one whose lines it inherits."""
        return [self.folder, COMMON] if self.about.inherits else [self.folder]

    def _paths(self, name: str) -> list[Path]:
        """The files of this name that exist. Settings are never inherited."""
        folders = [self.folder] if name == SETTINGS else self._folders
        return [folder / name for folder in folders if (folder / name).is_file()]

    def has(self, name: str) -> bool:
        return bool(self._paths(name))

    def rows(self, name: str, columns: str, optional: int = 0) -> list[Row]:
        """The lines of a TSV file, and then those that it inherits; none if there is no such file.

        `columns` names the fields, with spaces between. The last `optional` of them may be left out.
        """
        return [row for path in self._paths(name) for row in read_rows(path, columns.split(), optional)]

    @cached_property
    def settings(self) -> dict[str, Any]:
        """All of `pack.toml`, unchecked. `section` checks a part."""
        if not self.has(SETTINGS):
            if self._is_users_folder:
                raise UsageError(f"the language pack {self.lang} is gone. Name its new place with --lang.")
            return {}
        path = self.folder / SETTINGS
        try:
            return tomllib.loads("\n".join(read_lines(path)))
        except tomllib.TOMLDecodeError as error:
            position = re.search(r"at line (\d+)", str(error))
            line = int(position[1]) if position else None
            reason = re.sub(r" \(at .*", "", str(error))
            raise InputError(path, line, f"not valid TOML: {reason}.") from None

    def section(self, name: str, kind: type[T]) -> T:
        """A table of `pack.toml`. Where `kind` wants a list of words, a string of them will do."""
        table = self.settings.get(name, {})
        if isinstance(table, dict):
            table = _with_word_lists(table, kind)
        try:
            return msgspec.convert(table, kind)
        except msgspec.ValidationError as error:
            reason = f"{error}.".replace("$.", "")
            raise self.error(name, _key_named_by(error), reason) from None

    def setting_row(self, section: str, key: str | None) -> Row:
        """The line of `pack.toml` that sets a key, or else the one that heads its section."""
        path = self.folder / SETTINGS
        lines = list(enumerate(read_lines(path), 1))
        heading = next((number for number, line in lines if line.strip() == f"[{section}]"), 1)
        with_key = (number for number, line in lines if number >= heading and line.split("=")[0].strip() == key)
        return Row(path, next(with_key, heading), [])

    def error(self, section: str, key: str | None, reason: str) -> InputError:
        """An error that points at a key of `pack.toml`, or else at its section."""
        return self.setting_row(section, key).error(f"in [{section}]: {reason}")

    @cached_property
    def about(self) -> About:
        return self.section("pack", About)

    @property
    def dictionary_code(self) -> str:
        """simplemma's code for the language. A user's folder has a dictionary only if it names one."""
        if self.about.dictionary is not None:
            return self.about.dictionary
        if self._is_users_folder:
            return ""
        code = without_region(self.lang)
        return _DICTIONARY_CODES.get(code, code)

    @cached_property
    def function_words(self) -> dict[str, str]:
        """The alphabetic words of `closed.tsv`, each with its likeliest tag."""
        tag_of_state: dict[str, str] = {}
        for row in self.rows("states.tsv", "state tag a b", optional=2):
            state, tag, *_ = row.fields
            tag_of_state.setdefault(state, tag)

        tag_of_word = {}
        for row in self.rows("closed.tsv", "readings words"):
            readings, words = row.fields
            for word in words.lower().split():
                if readings and word.rstrip("'").isalpha():
                    tag_of_word[word] = tag_of_state.get(first_state(readings), "X")
        return tag_of_word

    @cached_property
    def tokeniser(self) -> TokeniserRules:
        """The tokeniser's rules. Function words join its sentence starters, and coordinators its conjunctions."""
        rules = self.section("tokeniser", TokeniserRules)
        self._check_tokeniser(rules)
        names = {word for row in self.rows("capitals.tsv", "readings words") for word in row.fields[1].split()}
        starters = [word for word, tag in self.function_words.items() if word not in names and tag not in _NOT_STARTERS]
        conjunctions = [word for word, tag in self.function_words.items() if tag == "CCONJ"]
        return msgspec.structs.replace(
            rules,
            sentence_starters=tuple(dict.fromkeys([*rules.sentence_starters, *starters])),
            conjunctions=(*rules.conjunctions, *conjunctions),
            dictionary=self.dictionary_code if rules.hosts or rules.apostrophe_accents else "",
        )

    def _check_tokeniser(self, rules: TokeniserRules) -> None:
        for word in rules.splits:
            if not re.fullmatch(r"[^ ]+ [^ ]+", word):
                raise self.error("tokeniser", "splits", f'"{word}" needs exactly one space, at the cut.')
        for ending in rules.endings:
            if not re.search(r"\((?!\?)[^()]+\)$", ending):
                raise self.error("tokeniser", "endings", f'"{ending}" must end with the token to cut off, in brackets.')
        for key, patterns in {"endings": rules.endings, "patterns": rules.patterns, "hosts": [rules.hosts]}.items():
            for pattern in filter(None, patterns):
                checked_pattern(self.setting_row("tokeniser", key), f"/{pattern}/")
        if rules.hosts and not has_dictionary(self.dictionary_code):
            raise self.error("tokeniser", "hosts", "this needs a dictionary. Name one under [pack], or leave it out.")

    @property
    def tokeniser_version(self) -> str:
        """Changes when loaded text must be tokenised again. Upgrading corpusdb never forces that."""
        if not self._is_users_folder:
            return self.lang
        rules = msgspec.to_builtins(self.section("tokeniser", TokeniserRules))
        as_json = msgspec.json.encode(migrations.fingerprinted_tokeniser_rules(rules))
        return fingerprint(msgspec.Raw(as_json))[:_VERSION_DIGITS]

    @property
    def digest(self) -> str:
        """Changes when any of the pack's files does."""
        paths = [path for folder in self._folders for path in sorted(folder.glob("*"))]
        files = [path for path in paths if path.suffix in (".toml", ".tsv")]
        return fingerprint([(path.name, checksum(path.read_bytes())) for path in files])


def _with_word_lists(table: dict[str, Any], kind: Any) -> dict[str, Any]:
    """The table with each string split into words, where the struct `kind` wants a tuple of them."""
    table = dict(table)
    for field in msgspec.structs.fields(kind):
        if field.type == tuple[str, ...] and isinstance(table.get(field.name), str):
            table[field.name] = table[field.name].split()
    return table


def _key_named_by(error: msgspec.ValidationError) -> str | None:
    found = re.search(r"unknown field `(?P<unknown>[^`]+)`|at `\$\.(?P<wrong>\w+)", str(error))
    if not found:
        return None
    return found["unknown"] or found["wrong"]
