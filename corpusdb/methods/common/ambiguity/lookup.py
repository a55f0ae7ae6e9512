"""Giving each token of a text its ambiguity class."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.languages.listings import first_match
from corpusdb.methods.common import lexicons
from corpusdb.methods.common.ambiguity.rewriting import REWRITE_SCHEMA, classes_by_rewriting
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import Candidates
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.columns import READINGS
from corpusdb.text import readings
from corpusdb.text.sentences import Sentences

# The stages of the look-up, in order. The first one that knows a token gives it its class.
ANALYSER = "analyser"  # the readings that came with the input
LEXICON = "lexicon"  # the word's own entries
MORPHOLOGY = "morphology"  # the entries of its root
GUESSER = "guesser"  # the first pattern that it matches
OPEN_CLASS = "open class"  # the tags that any new word may take
STAGES = (ANALYSER, LEXICON, MORPHOLOGY, GUESSER, OPEN_CLASS)

GUESS_SCHEMA = dict.fromkeys(["pattern", "tags"], pl.String)
# A row of the `rules` table, for the tokens that leave a tagger nothing to choose.
ONE_TAG_RULE = {"kind": "lexicon", "description": "the word's class has one tag"}
_SETTINGS_KEY = "annotator"  # where a stored model keeps the look-up's settings


@dataclass
class TokenClasses:
    """The ambiguity classes of a text's tokens: token t has the class `classes[rows[t]]`.

    There is about one row for each distinct form, so the same class stands in many rows.
    """

    rows: Array  # per token
    classes: pl.Series  # per row
    stages: pl.Series  # per row, which of STAGES gave the class

    def candidates(self) -> Candidates:
        """The same, in the shape that `BaseTagger.candidates` returns."""
        class_of_row, distinct = dictionary_encode(self.classes.to_arrow())
        is_known = self.stages.is_in([ANALYSER, LEXICON]).to_numpy()
        return Candidates(
            ids=class_of_row[self.rows],
            classes=[tags.split() for tags in distinct.to_pylist()],
            known=is_known[self.rows],
            stages=self.stages.gather(self.rows),
        )


class _Step(NamedTuple):
    """One attempt to find the classes of the forms that have none yet."""

    stage: str
    find: Callable[[pl.Series], pl.Series]  # from forms to their classes, with null where it finds none
    in_lower_case: bool = False


@dataclass
class ClassLookup:
    """Finds each token's ambiguity class, by trying each of `STAGES` in turn."""

    entries: pl.DataFrame  # the lexicon: word, tag, origin
    open_tags: list[str]
    guesses: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=GUESS_SCHEMA))
    rewrites: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=REWRITE_SCHEMA))
    uses_readings: bool = False
    folds_case: bool = False  # whether any word may be looked up in lower case, or only a sentence's first

    @classmethod
    def from_model(cls, model: LearnedModel) -> "ClassLookup":
        """The look-up that `to_model` stored."""
        return cls(
            entries=model.tables["lexicon"],
            guesses=model.tables["guesses"],
            rewrites=model.tables["rewrites"],
            **model.settings[_SETTINGS_KEY],
        )

    def to_model(self, tables: dict[str, pl.DataFrame], tags: list[str], **settings: Any) -> LearnedModel:
        """A model that holds this look-up beside a method's own tables, tags and settings."""
        own_tables = {
            "lexicon": lexicons.lexicon_table(self.entries),
            "guesses": self.guesses,
            "rewrites": self.rewrites,
        }
        own_settings = {"open_tags": self.open_tags, "uses_readings": self.uses_readings, "folds_case": self.folds_case}
        return LearnedModel(own_tables | tables, tags, settings | {_SETTINGS_KEY: own_settings})

    @property
    def open_class(self) -> str:
        return " ".join(self.open_tags)

    @cached_property
    def classes(self) -> list[str]:
        """The classes that can be listed beforehand, sorted. Rewrite rules and readings may put others together."""
        classes = {self.open_class, *self._word_classes["tags"].unique(), *self.guesses["tags"]}
        if self.uses_readings:  # so that any set of readings has a subset here
            classes.update(self.entries["tag"].unique())
        return sorted(classes)

    @cached_property
    def tags(self) -> list[str]:
        """Every tag that a class can hold, sorted."""
        in_classes = {tag for tags in self.classes for tag in tags.split()}
        return sorted(in_classes | set(self.rewrites["tag"]))

    @cached_property
    def _word_classes(self) -> pl.DataFrame:
        return lexicons.classes_of(self.entries)

    def classify(self, text: Sentences) -> TokenClasses:
        """Give each token its class. The work is done once for each distinct form."""
        found = self._classify_forms(text.forms, fold_case=self.folds_case)
        rows = text.ids
        if not self.folds_case:
            found, rows = self._with_sentence_openers(found, rows, text)
        if self.uses_readings and READINGS in text.input_columns:
            found, rows = self._with_readings(found, rows, text.input_columns[READINGS])
        return TokenClasses(rows, found["tags"].fill_null(self.open_class), found["stage"].fill_null(OPEN_CLASS))

    def _with_sentence_openers(self, found: pl.DataFrame, rows: Array, text: Sentences) -> tuple[pl.DataFrame, Array]:
        """Point each sentence's first token to a new row, in which its form is tried in lower case too."""
        openers = text.sentence_offsets[:-1]
        form_ids, new_rows = np.unique(text.ids[openers], return_inverse=True)
        rows = rows.copy()
        rows[openers] = len(found) + new_rows
        folded = self._classify_forms(text.forms.gather(form_ids), fold_case=True)
        return pl.concat([found, folded]), rows

    def _with_readings(self, found: pl.DataFrame, rows: Array, token_readings: pa.Array) -> tuple[pl.DataFrame, Array]:
        """Point each token that has readings to a new row, which holds the class of those readings."""
        new_rows, distinct = dictionary_encode(token_readings.fill_null(""))
        analysed = self._classify_readings(pl.Series(distinct, dtype=pl.String))
        has_readings = analysed["stage"].is_not_null().to_numpy()[new_rows]
        rows = np.where(has_readings, len(found) + new_rows, rows)
        return pl.concat([found, analysed]), rows

    def _classify_forms(self, forms: pl.Series, fold_case: bool) -> pl.DataFrame:
        """A row per form: its class `tags`, which is null for the open class, and the `stage` that gave it."""
        tags = pl.repeat(None, len(forms), dtype=pl.String, eager=True)
        stages = np.full(len(forms), STAGES.index(OPEN_CLASS))
        for step in self._steps(fold_case):
            pending = tags.is_null().arg_true()
            if pending.is_empty():
                break
            spellings = forms.gather(pending)
            if step.in_lower_case:
                spellings = spellings.str.to_lowercase()
            found = step.find(spellings)
            tags.scatter(pending, found)
            stages[pending.filter(found.is_not_null()).to_numpy()] = STAGES.index(step.stage)
        return pl.DataFrame({"tags": tags, "stage": pl.Series(STAGES).gather(stages)})

    def _steps(self, fold_case: bool) -> list[_Step]:
        steps = [_Step(LEXICON, self._find_entry)]
        if fold_case:
            steps.append(_Step(LEXICON, self._find_entry, in_lower_case=True))
        steps.append(_Step(MORPHOLOGY, self._find_root, in_lower_case=fold_case))
        steps.append(_Step(GUESSER, self._guess))
        return steps

    def _find_entry(self, forms: pl.Series) -> pl.Series:
        return lexicons.class_of_each(forms, self._word_classes)

    def _find_root(self, forms: pl.Series) -> pl.Series:
        return classes_by_rewriting(forms, self.rewrites, self.entries)

    def _guess(self, forms: pl.Series) -> pl.Series:
        matched = first_match(forms, self.guesses["pattern"].to_list())
        classes = pl.Series([*self.guesses["tags"], None], dtype=pl.String)  # no match is -1, and so takes the null
        return classes.gather(matched)

    def _classify_readings(self, given: pl.Series) -> pl.DataFrame:
        """A row per string of readings, as from `_classify_forms`. The stage is null for an empty string.

        Tags that training never saw are left out of a class. If that leaves none, the word gets the open class.
        """
        known_readings = readings.one_per_row(given).filter(pl.col("tag").is_in(self.tags))
        classes = lexicons.classes_of(known_readings, key="row")
        numbered = given.rename("given").to_frame().with_row_index("row")
        found = numbered.join(classes, on="row", how="left", maintain_order="left")
        has_class = pl.col("tags").is_not_null()
        has_readings = pl.col("given") != ""
        stage = pl.when(has_class).then(pl.lit(ANALYSER)).when(has_readings).then(pl.lit(OPEN_CLASS))
        return found.select("tags", stage=stage)
