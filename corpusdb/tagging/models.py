"""Models between their two shapes: tables in memory, and files in the warehouse."""

import threading
from pathlib import Path

import msgspec
import polars as pl

from corpusdb import methods
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store.files import read_table
from corpusdb.store.manifest import StoredModel
from corpusdb.text.tokeniser import Tokeniser
from corpusdb.text.words import TokeniserRules

_lock = threading.Lock()
_latest: dict[str, BaseTagger] = {}


def learned_of(root: Path, model: StoredModel) -> LearnedModel:
    tables = {name: pl.DataFrame(read_table(root, file)) for name, file in model.tables.items()}
    return LearnedModel(tables, model.tags, model.settings)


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
