"""Models between their two shapes: tables in memory, and files in the warehouse."""

import threading
from pathlib import Path

import msgspec
import polars as pl

from corpusdb import methods
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store import migrations
from corpusdb.store.files import read_table
from corpusdb.store.manifest import StoredModel
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

_lock = threading.Lock()
_latest: dict[str, BaseTagger] = {}


def learned_of(root: Path, model: StoredModel) -> LearnedModel:
    """Read a model's tables."""
    tables = {name: read_table(root, file) for name, file in model.tables.items()}
    settings = dict(model.settings)
    migrations.complete_model(model.method, tables, settings)
    return LearnedModel({name: pl.DataFrame(table) for name, table in tables.items()}, model.tags, settings)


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
