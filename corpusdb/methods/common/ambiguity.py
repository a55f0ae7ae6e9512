"""Each token's ambiguity class: the tags that it may take, sorted and joined by spaces.

A model's classes come from a lexicon file, else from an analyser's readings in the input, else from the pack.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import UsageError, unknown
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.common import counting, lexicons, prior
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.options import ClassOptions
from corpusdb.methods.common.tagger import Candidates
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.columns import READINGS
from corpusdb.text import readings
from corpusdb.text.sentences import Sentences, index_in

STAGES = ANALYSER, LEXICON, MORPHOLOGY, GUESSER, OPEN_CLASS = (
    "analyser",
    "lexicon",
    "morphology",
    "guesser",
    "open class",
)
PENN_OPEN = [
    "CD",
    "JJ",
    "JJR",
    "JJS",
    "NN",
    "NNP",
    "NNPS",
    "RB",
    "RBR",
    "RBS",
    "UH",
    "VB",
    "VBD",
    "VBG",
    "VBN",
    "VBP",
    "VBZ",
]  # Sánchez-Villamil et al., note 1
OPEN_SHARE = 0.02  # in other tag sets, a tag is open if this share of the lexicon's entries have it
PACK_SHARE = 0.1  # the probability under the pack from which a tag is part of a word's class
FEW_WORDS = 200
MAX_FORMS = 300_000
GUESSES = dict.fromkeys(["pattern", "tags"], pl.String)
REWRITES = dict.fromkeys(["ending", "root_ending", "root_tag", "tag"], pl.String)


@dataclass
class Annotation:
    """`ids` gives each token's row in the other two."""

    ids: Array
    classes: pl.Series
    stages: pl.Series  # which of STAGES gave the class

    def candidates(self) -> Candidates:
        numbers, classes = dictionary_encode(self.classes.to_arrow())
        known = self.stages.is_in([ANALYSER, LEXICON]).to_numpy()[self.ids]
        return Candidates(
            numbers[self.ids], [tags.split() for tags in classes.to_pylist()], known, self.stages.gather(self.ids)
        )


@dataclass
class Annotator:
    """A word's own entry; else its root's, by rewriting its ending; else a guess; else the open class."""

    entries: pl.DataFrame  # word, tag, origin
    open_tags: list[str]
    guesses: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=GUESSES))
    rewrites: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=REWRITES))
    uses_readings: bool = False
    folds_case: bool = False  # whether any word may be looked up in lower case, or only a sentence's first

    @classmethod
    def of(cls, model: LearnedModel) -> "Annotator":
        tables = model.tables
        return cls(
            tables["lexicon"], guesses=tables["guesses"], rewrites=tables["rewrites"], **model.settings["annotator"]
        )

    def learned(self, tables: dict[str, pl.DataFrame], tags: list[str], **settings: Any) -> LearnedModel:
        own = {"lexicon": lexicons.lexicon_table(self.entries), "guesses": self.guesses, "rewrites": self.rewrites}
        annotator = {"open_tags": self.open_tags, "uses_readings": self.uses_readings, "folds_case": self.folds_case}
        return LearnedModel(own | tables, tags, settings | {"annotator": annotator})

    @cached_property
    def words(self) -> pl.DataFrame:
        return lexicons.classes_of(self.entries)

    @cached_property
    def tags(self) -> list[str]:
        return sorted({tag for tags in self.classes() for tag in tags.split()} | set(self.rewrites["tag"]))

    def classes(self) -> list[str]:
        """All but those that morphology puts together."""
        alone = self.entries["tag"].unique().to_list() if self.uses_readings else []
        return sorted({*self.words["tags"].unique(), *self.guesses["tags"], " ".join(self.open_tags), *alone})

    def annotate(self, text: Sentences) -> Annotation:
        rows, ids = self._of_forms(text.forms, self.folds_case), text.ids
        if not self.folds_case:
            firsts, ids = text.sentence_offsets[:-1], ids.copy()
            forms, numbers = np.unique(ids[firsts], return_inverse=True)
            ids[firsts] = len(rows) + numbers
            rows = pl.concat([rows, self._of_forms(text.forms.gather(forms), fold=True)])
        if self.uses_readings and READINGS in text.input_columns:
            numbers, given = dictionary_encode(text.input_columns[READINGS].fill_null(""))
            analysed = self._of_readings(pl.Series(given, dtype=pl.String))
            ids = np.where(analysed["stage"].is_null().to_numpy()[numbers], ids, len(rows) + numbers)
            rows = pl.concat([rows, analysed])
        return Annotation(ids, rows["tags"].fill_null(" ".join(self.open_tags)), rows["stage"].fill_null(OPEN_CLASS))

    def _of_forms(self, forms: pl.Series, fold: bool) -> pl.DataFrame:
        def look_up(words: pl.Series) -> pl.Series:
            return (
                words.rename("word").to_frame().join(self.words, on="word", how="left", maintain_order="left")["tags"]
            )

        tags = pl.repeat(None, len(forms), dtype=pl.String, eager=True)
        stages = np.full(len(forms), STAGES.index(OPEN_CLASS))
        steps = [
            (LEXICON, look_up, False),
            (LEXICON, look_up, True),
            (MORPHOLOGY, self.analyse, fold),
            (GUESSER, self._guess, False),
        ]
        for stage, step, lower in steps:
            left = tags.is_null().arg_true()
            if len(left) and (fold or not lower):
                found = step(forms.gather(left).str.to_lowercase() if lower else forms.gather(left))
                tags.scatter(left, found)
                stages[left.filter(found.is_not_null()).to_numpy()] = STAGES.index(stage)
        return pl.DataFrame({"tags": tags, "stage": pl.Series(STAGES).gather(stages)})

    def analyse(self, words: pl.Series, any_root: bool = False) -> pl.Series:
        """The tags of every rewriting whose root has the right tag in the lexicon."""
        frame, found = words.rename("form").to_frame().with_row_index(), []
        for size in self.rewrites["ending"].str.len_chars().unique():
            parts = frame.filter(pl.col("form").str.len_chars() > size).with_columns(
                ending=pl.col("form").str.tail(size)
            )
            roots = parts.join(self.rewrites, on="ending").with_columns(
                word=pl.col("form").str.head(-size) + pl.col("root_ending")
            )
            found.append(roots.select("index", "word", "root_tag", "tag"))
        if not found:
            return pl.repeat(None, len(words), dtype=pl.String, eager=True)
        roots = pl.concat(found)
        if not any_root:
            roots = roots.join(self.entries.select("word", root_tag="tag"), on=["word", "root_tag"], how="semi")
        classes = lexicons.classes_of(roots.select("tag", word="index")).rename({"word": "index"})
        return frame.join(classes, on="index", how="left", maintain_order="left")["tags"]

    def _guess(self, forms: pl.Series) -> pl.Series:
        return (
            self.guesses["tags"]
            .clone()
            .extend_constant(None, 1)
            .gather(prior.first_match(forms, self.guesses["pattern"].to_list()))
        )

    def _of_readings(self, given: pl.Series) -> pl.DataFrame:
        """Tags that training never saw are left out of a class."""
        known = readings.one_per_row(given).filter(pl.col("tag").is_in(self.tags))
        classes = lexicons.classes_of(known.select("tag", word="row"))
        rows = (
            given.rename("given")
            .to_frame()
            .with_row_index("word")
            .join(classes, on="word", how="left", maintain_order="left")
        )
        stage = (
            pl.when(pl.col("tags").is_not_null())
            .then(pl.lit(ANALYSER))
            .when(pl.col("given") != "")
            .then(pl.lit(OPEN_CLASS))
        )
        return rows.select("tags", stage=stage)


@dataclass
class FixedClasses:
    """Numbered classes. A class that is not among them stands for its largest subset that is."""

    annotator: Annotator
    classes: list[str]

    def numbers(self, annotation: Annotation) -> Array:
        """For each row of the annotation."""
        numbers = index_in(annotation.classes, pl.Series(self.classes))
        for name in annotation.classes.filter(numbers < 0).unique():
            tags = set(name.split())
            sizes = [len(known.split()) * tags.issuperset(known.split()) for known in self.classes]
            numbers[(annotation.classes == name).to_numpy()] = np.argmax(sizes)
        return numbers

    def __call__(self, text: Sentences) -> Array:
        annotation = self.annotator.annotate(text)
        return self.numbers(annotation)[annotation.ids]


def membership(classes: Sequence[str], tags: list[str]) -> Array:
    """[class, tag]"""
    numbers, members = {tag: n for n, tag in enumerate(tags)}, np.zeros((len(classes), len(tags)), bool)
    for row, names in enumerate(classes):
        members[row, [numbers[tag] for tag in names.split()]] = True
    return members


def annotator_for(data: TrainingData, options: ClassOptions, state_tags: Sequence[str] | None = None) -> Annotator:
    """`state_tags` gives the pack's states other tags than their own."""
    if options.lexicon:
        entries = lexicons.read_lexicon(options.lexicon).with_columns(origin=pl.lit("user"))
        if (words := entries["word"].n_unique()) < min(FEW_WORDS, data.tokens // 100):
            data.warn(
                f"--lexicon replaces the pack here, so all but its {words} words are unknown. To pin a "
                "few words, use auto."
            )
        is_lower = bool((entries["word"] == entries["word"].str.to_lowercase()).all())
        annotator = Annotator(entries, _usual_open_tags(entries), folds_case=is_lower)
    elif data.has_readings:
        data.count("shard_readings", _shard_readings)
        entries = data.db.frame("counts/readings", limit=MAX_FORMS * 2).with_columns(origin=pl.lit("analyser"))
        if entries.is_empty():
            raise UsageError("the analyser knew no word of this corpus. Check its language, or give a --lexicon.")
        annotator = Annotator(entries, _usual_open_tags(entries), uses_readings=True)
    elif grammar := Grammar.of(data.pack):
        annotator = _from_pack(data, grammar, state_tags or [grammar.tags[tag] for tag in grammar.tag_of_state])
    else:
        raise UsageError(
            f'this method needs ambiguity classes, and "{data.pack.lang}" has no pack. Give --lexicon or --lang.'
        )
    if options.open_tags is not None:
        known = set(annotator.entries["tag"])
        # Commas may separate the tags, although a comma alone is a tag in some sets.
        tags = {
            tag for word in options.open_tags.split() for tag in ([word] if word in known else word.split(",")) if tag
        }
        if not tags & known:
            raise unknown("tag", options.open_tags, known)
        annotator.open_tags = sorted(tags)
    return annotator


def _usual_open_tags(entries: pl.DataFrame) -> list[str]:
    counts = entries["tag"].value_counts()
    penn = sorted(set(PENN_OPEN) & set(counts["tag"]))
    if 2 * len(penn) > len(PENN_OPEN):
        return penn
    return sorted(counts.filter(pl.col("count") >= min(OPEN_SHARE * len(entries), counts["count"].sort()[-1]))["tag"])


def _shard_readings(text: Sentences) -> pa.Table:
    given = text.input_columns.get(READINGS, pa.nulls(len(text), pa.string()))
    numbers, distinct = dictionary_encode(given.fill_null(""))
    pairs = pl.DataFrame({"id": text.ids, "row": numbers.astype(np.uint32)}).group_by("id", "row").len("n")
    tags = pairs.join(readings.one_per_row(pl.Series(distinct, dtype=pl.String)).drop_nulls("tag"), on="row")
    return tags.select("tag", "n", word=pl.lit(text.forms).gather(tags["id"])).sort("word", "tag", "n").to_arrow()


def _from_pack(data: TrainingData, grammar: Grammar, state_tags: Sequence[str]) -> Annotator:
    counting.count_vocabulary(data, MAX_FORMS)
    estimate, tags = prior.estimate(data.db, grammar, []), pl.Series("tag", sorted(set(state_tags)))
    to_tags = np.eye(len(tags), dtype=np.float32)[index_in(pl.Series(state_tags), tags)]

    def likely(states: Array) -> Array:
        shares = prior.normalised(states @ to_tags)
        return (shares >= PACK_SHARE) | (shares == shares.max(-1, keepdims=True))

    # Each word in lower case, then the corpus's other spellings, in which the capitalised word weighs more.
    spelt = data.db.table("forms").filter(pl.col("form") != pl.col("word")).sort("id")
    rows = index_in(spelt["word"], estimate.words["word"])
    forms = pl.concat([estimate.words["word"], spelt["form"].rename("word")])
    weight = np.where(spelt["middle"].to_numpy() > 0, 5, 1)[:, None]
    found, columns = np.nonzero(
        likely(np.concatenate([estimate.plain, estimate.plain[rows] + weight * estimate.capital[rows]]))
    )
    origins = pl.Series("origin", prior.ORIGIN_NAMES).gather(np.append(estimate.origin, estimate.origin[rows])[found])
    capitalised = (r"^\p{Lu}", grammar.capitals.patterns[-1][1])
    patterns = [*grammar.closed.patterns, capitalised, *grammar.suffixes.patterns]
    *guesses, (_, anything) = [(pattern, " ".join(tags.filter(likely(weights)))) for pattern, weights in patterns]
    entries = pl.DataFrame([forms.gather(found), tags.gather(columns), origins])
    return Annotator(entries, anything.split(), pl.DataFrame(guesses, GUESSES, orient="row"), folds_case=True)
