"""Starting from a ready model, where the corpus is too small to teach all that a tagger needs.

The student begins with the ready model's words and weights. The corpus adds its own words, and has the last word on
those that it uses often. The ready model is a teacher too, lest the weaker one undo what it knows.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages.pack import built_in_codes
from corpusdb.methods.auto import ready
from corpusdb.methods.auto.learning.raw_text import FromRawText
from corpusdb.methods.auto.learning.second_teacher import with_pack
from corpusdb.methods.auto.learning.student import Student
from corpusdb.methods.auto.learning.supervision import Supervision
from corpusdb.methods.auto.learning.training_sets import TrainingSet
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import softmax
from corpusdb.text.sentences import index_in

ORIGIN = "ready model"  # in the lexicon, of the words that came from its text
OWN_ENTRY_TOKENS = 5  # from so many in the corpus, a word's entry is the corpus's


def read(data: TrainingData, supervision: Supervision) -> LearnedModel | None:
    """The ready model for the pack's language, if it can be the start of this one."""
    pack = data.pack
    if pack.lang not in built_in_codes():
        raise UsageError(f"there are ready models only for {', '.join(built_in_codes())}. Leave --ready out.")
    if not supervision.has_teachers_tags:
        data.warn("the gold tags are not those of the ready model, so this one does not start from it")
        return None
    return ready.read(pack.lang)


def with_ready_words(own: FromRawText, model: LearnedModel, supervision: Supervision) -> FromRawText:
    """The ready model's entries, with the corpus's for the words that it lacks or that the corpus knows better."""
    assert own.shares is not None
    known = Vocabulary.from_tables(model.tables, model.tags)
    word = pl.col("word")
    corrected = supervision.pinned["word"]
    if supervision.gold_counts is not None:
        corrected = pl.concat([corrected, supervision.gold_counts["word"]])
    is_new = ~word.is_in(known.entries["word"].implode())
    is_known_better = (pl.col("n") >= OWN_ENTRY_TOKENS) | word.is_in(corrected.implode())
    is_familiar = word.is_in(known.entries["word"].filter(known.is_familiar).implode())
    own_rows = own.entries.with_row_index().filter(word.is_not_null(), is_new | (is_known_better & ~is_familiar))

    known_rows = known.entries.with_row_index().join(own_rows, on="word", how="anti", maintain_order="left")
    entries = [
        own_rows.with_columns(group=pl.col("class")),  # no further word gets a group of its own
        known_rows.with_columns(pl.col("origin").replace("corpus", ORIGIN)),
    ]
    shares = [own.shares[own_rows["index"].to_numpy()], known.shares[known_rows["index"].to_numpy()]]
    joined = pl.concat(entries, how="diagonal").drop("index")

    rank = index_in(joined["word"].drop_nulls(), own.entries["word"].drop_nulls())
    order = np.arange(len(joined))  # the corpus's words come first, as it ranks them, and the patterns stay last
    order[: len(rank)] = np.argsort(np.where(rank < 0, len(own.entries), rank), kind="stable")
    return replace(own, entries=joined[order], shares=np.concatenate(shares)[order])


def with_ready_labels(training_set: TrainingSet, student: Student) -> TrainingSet:
    """The first teacher's labels joined with those of a student that has only the ready model's weights so far."""
    of_ready = softmax(student.scores(training_set.text)[training_set.tokens])
    of_teacher = training_set.targets[training_set.target_rows]
    targets = with_pack(of_ready, of_teacher, is_closed=np.zeros(len(of_ready), bool))
    return replace(training_set, targets=targets, target_rows=np.arange(len(targets)))
