"""What a learner is given: counts and samples of the corpora, and a database to work in."""

from collections.abc import Callable
from typing import Protocol

import polars as pl
import pyarrow as pa

from corpusdb.engine.reporter import Reporter
from corpusdb.languages.pack import Pack
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences

MIN_TREEBANK_TOKENS = 10_000  # fewer gold tokens are corrections: they say too little about which tags a word can take


class TrainingData(Protocol):
    """What a learner may ask of the corpora. It never sees their gold tags, except through `gold`."""

    pack: Pack
    db: Database
    reporter: Reporter  # for messages and progress
    tokens: int
    workers: int  # threads that the learner may use; its result must not depend on them
    memory: int  # bytes that the learner may use
    has_readings: bool  # whether the input came with an analyser's readings
    # These three are None until `gold` has been asked for.
    gold_tokens: pl.DataFrame | None  # form, position, space_after, lines_before
    gold_lemmas: pl.DataFrame | None  # form, tag, lemma
    gold_features: Sentences | None  # with the input columns gold, feats and xpos; None too if it has no feats

    def warn(self, message: str) -> None:
        """Tell the user, in the log and in the job's `warnings`."""

    def count(self, view: str, counter: Callable[[Sentences], pa.Table]) -> None:
        """Run `counter` on every shard, perhaps on other machines, and show all the results to `db` as one view."""

    def count_forms(self, view: str) -> None:
        """Show `db` the shards' stored counts: `form` as it was written, `n` and `middle`, in several rows a form."""

    def sample(self, tokens: int, seed: int, corpus: str | None = None) -> Sentences:
        """About that many tokens, as whole sentences drawn evenly over the corpora, or over one named corpus."""

    def choose_for_encoder(self, sample: Sentences, tokens: int) -> Array:
        """The numbers of a sample's sentences that the encoder should read, with about that many tokens."""

    def gold(self, corpus: str, column: str | None, tag_map: str | None, tokens: int) -> Sentences:
        """Labelled sentences, with their tags in the input column `gold`."""
