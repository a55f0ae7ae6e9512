"""Models between their two shapes: tables in memory, and files in the warehouse or the package."""

import threading
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import msgspec
import polars as pl
import pyarrow as pa

from corpusdb import methods
from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.errors import UsageError
from corpusdb.languages.codes import english_name, from_label
from corpusdb.languages.encoder import can_teach
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.methods.common.lazy_tables import LazyTables
from corpusdb.methods.common.model import DICTIONARY, LearnedModel
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store import migrations
from corpusdb.store.files import open_table, read_table
from corpusdb.store.manifest import StoredModel
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

_lock = threading.Lock()
_latest: dict[str, BaseTagger] = {}


def learned_of(root: Path, model: StoredModel) -> LearnedModel:
    """Read a model's files. Each table is decoded when it is first used."""
    decoders = {name: open_table(root, file) for name, file in model.tables.items() if name != DICTIONARY}
    tables = LazyTables[pa.Table]().add_makers(decoders)
    settings = dict(model.settings)
    migrations.complete_model(model.method, tables, settings)
    frames = LazyTables[pl.DataFrame]().add_makers({name: partial(_as_frame, tables, name) for name in tables})
    return LearnedModel(frames, model.tags, settings, _dictionary_of(root, model))


def _as_frame(tables: LazyTables[pa.Table], name: str) -> pl.DataFrame:
    return pl.DataFrame(tables[name])


def _dictionary_of(root: Path, model: StoredModel) -> Dictionary | None:
    file = model.tables.get(DICTIONARY)
    if file is None:
        return None
    return Dictionary.cached("model", root / file.path, lambda: pl.DataFrame(read_table(root, file)))


def tagger_of(root: Path, model: StoredModel) -> BaseTagger:
    """The model's tagger. A process keeps the latest one, so that a worker builds it once for all its shards."""
    with _lock:
        if model.fingerprint not in _latest:
            _latest.clear()
            _latest[model.fingerprint] = methods.Method(model.method).Tagger(learned_of(root, model))
        return _latest[model.fingerprint]


def tokeniser_of(model: StoredModel) -> Tokeniser:
    """The tokeniser of the pack that the model was trained with, as it was then."""
    return Tokeniser(msgspec.convert(model.tokeniser, TokeniserRules))


@dataclass(frozen=True)
class OpenModel:
    """A model that is in memory, and needs its files no more."""

    name: str
    stored: StoredModel
    tagger: BaseTagger

    @classmethod
    def of(cls, root: Path, name: str, stored: StoredModel) -> "OpenModel":
        return cls(name, stored, tagger_of(root, stored))

    @classmethod
    def ready(cls, lang: str) -> "OpenModel":
        """The model that ships for a language, given by its code."""
        from corpusdb.methods.auto import ready

        if lang not in built_in_codes():
            how = "with `corpusdb run --encoder`" if can_teach(lang) else "of your own"
            raise UsageError(
                f"there is no ready model for {english_name(lang)}. Train one {how} or, if the text is in another "
                f"language, name that with --lang: {', '.join(built_in_codes())}."
            )
        learned = ready.read(lang)
        method = methods.Method(methods.DEFAULT)
        description = StoredModel(
            method=method.name,
            version=1,
            lang=lang,
            corpora=[],
            options={},
            settings=learned.settings,
            tables={},
            tags=learned.tags,
            tokeniser=msgspec.to_builtins(Pack(lang).tokeniser),
            columns=[column.stored_name for column in method.Tagger.columns_of(learned)],
            tokens=0,
            words=0,
            trained_at="",
            seconds=0,
        )
        return cls(f"ready-{lang}", description, method.Tagger(learned))


def code_of(lang: str) -> str:
    """The language that a user means by fr, fr-CA, fra or French."""
    lang = str(lang)
    code = lang.lower() if lang.lower() in built_in_codes() else from_label(lang)
    if code is None:
        raise UsageError(f'"{lang}" is no language code. Name one, such as fr.')
    return code
