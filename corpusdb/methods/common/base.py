"""The interface of a method: `learn` turns counts into tables, and a `Tagger` turns those tables into tags."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.languages.pack import Pack
from corpusdb.methods.common import lemmas
from corpusdb.native.arrays import Array, dictionary_of, encoded
from corpusdb.store.database import Database
from corpusdb.store.manifest import LEMMA, READINGS
from corpusdb.text.sentences import Sentences

_RULE_COLUMNS = {
    "rule": pl.Int32,
    "context": pl.String,
    "tag": pl.String,
    "support": pl.Float64,
    "score": pl.Float64,
    "description": pl.String,
    "kind": pl.String,
    "from_tags": pl.String,
    "fired": pl.Int64,
}


@dataclass
class Learned:
    """A model. It has at least the tables `lexicon` and `rules`; a table that is named like a view appears in it."""

    tables: dict[str, pl.DataFrame]
    tags: list[str]
    settings: dict[str, Any] = field(default_factory=dict)


class Training(Protocol):
    """What a learner may ask of the corpora. It never sees their gold tags, except through `gold`."""

    pack: Pack
    db: Database
    tokens: int
    workers: int  # threads that the learner may use; its result must not depend on them
    memory: int  # bytes that the learner may use
    gold_tokens: pl.DataFrame | None  # once `gold` has been asked for: form, position, space_after, lines_before
    has_readings: bool  # whether the input came with an analyser's readings

    def say(self, message: str) -> None: ...

    def count(self, view: str, counter: Callable[[Sentences], pa.Table]) -> None:
        """Run `counter` on every shard, perhaps on other machines, and show all the results to `db` as one view."""

    def count_forms(self, view: str) -> None:
        """Show `db` the shards' stored counts: `form` as it was written, `n` and `middle`, in several rows a form."""

    def sample(self, tokens: int, seed: int, corpus: str | None = None) -> Sentences:
        """About that many tokens, as whole sentences drawn evenly over the corpora, or over one named corpus."""

    def gold(self, corpus: str, column: str | None, tag_map: str | None, tokens: int) -> Sentences:
        """Labelled sentences, with their tags in the annotation `gold`."""


@dataclass
class Tagging:
    """Per token, an index into the model's tags, and what the method can say about its choice."""

    tags: Array
    rule: Array | None = None
    confidence: Array | None = None  # in percent


@dataclass
class Candidates:
    """Per token, its ambiguity class as an index into `classes`, and whether the model knows the word."""

    ids: Array
    classes: Sequence[Sequence[str]]
    known: Array
    stages: pl.Series | None = None  # what gave each token its class, where there are several ways


class Tagger(ABC):
    """A sentence's tags depend on that sentence and the model alone. One tagger serves several threads."""

    COLUMNS: ClassVar[tuple[str, ...]] = ("tag", "rule")
    # Whether the tags were found in raw text and given Penn's names by a guess, which holds for English alone.
    BORROWS_NAMES: ClassVar[bool] = False
    CANDIDATES_BY_FORM: ClassVar[bool] = False  # whether a token's candidates depend on its form alone

    def __init__(self, model: Learned) -> None:
        self.model = model
        has_lemmas = lemmas.SETTING in model.settings
        self.lemmatiser = lemmas.Lemmatiser(model.tables, model.tags, model.settings) if has_lemmas else None

    def __reduce__(self) -> tuple[type["Tagger"], tuple[Learned]]:
        return type(self), (self.model,)  # so that a `Model` can be sent to another process

    @abstractmethod
    def tag(self, text: Sentences) -> Tagging: ...

    @abstractmethod
    def candidates(self, text: Sentences) -> Candidates: ...

    def reasons(self, text: Sentences) -> list[str]:
        """Why each token got its tag, in plain words. For short texts."""
        rules = self.model.tables["rules"]
        chosen = pl.Series(self.tag(text).rule, dtype=pl.Int32)
        return chosen.replace_strict(rules["rule"], rules["description"], return_dtype=pl.String).to_list()

    def decided_by(self, text: Sentences, rules: list[int]) -> list[Array]:
        """For each rule, the tokens that owe their tag to it."""
        chosen = self.tag(text).rule
        return [np.flatnonzero(chosen == rule) for rule in rules]

    def rules_text(self) -> str | None:
        """The rules as a file that people can edit and `train` can read, if the method has one."""
        return None

    def machine(self, memory: int) -> Any:
        """The tagger as a finite-state machine, if it is one."""
        return None

    def columns(self, text: Sentences) -> dict[str, pa.Array]:
        """The columns that tagging adds to token rows."""
        nothing = np.zeros(0, np.int32)
        tagging = self.tag(text) if len(text) else Tagging(nothing, nothing, nothing.astype(np.uint8))
        columns = {
            "tag": encoded(tagging.tags, self.model.tags),
            "rule": tagging.rule,
            "confidence": tagging.confidence,
        }
        return {name: columns[name] if name == "tag" else pa.array(columns[name]) for name in self.COLUMNS}

    def added_to(self, tokens: pa.Table, text: Sentences | None = None) -> pa.Table:
        """Token rows with those columns added, and any lemmas. `text` is the same tokens, if the caller has made it."""
        text = text or Sentences.of_table(tokens, [READINGS])
        columns = self.columns(text)
        if self.lemmatiser:
            written, tags = dictionary_of(tokens["form"])[1], dictionary_of(columns["tag"])[0]
            columns[LEMMA] = self.lemmatiser.column(written, text, tags)
        for name, column in columns.items():
            tokens = tokens.append_column(name, column)
        return tokens


def rules_table(*parts: pl.DataFrame) -> pl.DataFrame:
    """The `rules` table: the parts in order, numbered from 1, with nulls where a method has nothing to say."""
    rules = pl.concat([pl.DataFrame(schema=_RULE_COLUMNS), *parts], how="diagonal_relaxed")
    return rules.with_columns(rule=pl.int_range(1, len(rules) + 1)).cast(pl.Schema(_RULE_COLUMNS))


def curve_table(measure: str, values: Sequence[float]) -> pl.DataFrame:
    """The `learning_curve` table."""
    return (
        pl.Series("value", values, pl.Float64)
        .to_frame()
        .with_row_index("step", 1)
        .with_columns(measure=pl.lit(measure))
    )
