"""Stages 1 to 4, and the encoder's part: all that is learned from raw text before the student."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto import contractions
from corpusdb.methods.auto.learning import entries, training_sets, word_guesser
from corpusdb.methods.auto.learning.corrected_prior import estimate_prior, revised_lexicon
from corpusdb.methods.auto.learning.factors import weigh_tokens
from corpusdb.methods.auto.learning.second_teacher import SecondTeacher
from corpusdb.methods.auto.learning.supervision import Supervision
from corpusdb.methods.auto.learning.teacher import Teacher
from corpusdb.methods.auto.learning.training_sets import TrainingSet
from corpusdb.methods.common.model import curve_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array, sums_by
from corpusdb.native.heap import release_memory
from corpusdb.tagsets.upos import MEANINGS
from corpusdb.text.sentences import Sentences, index_in


@dataclass
class FromRawText:
    """What the teachers leave behind. They themselves are large, and are gone before stage 5."""

    entries: pl.DataFrame  # the start of the student's vocabulary
    shares: Array | None = None  # [entry, tag]; None unless the model has the teachers' tags
    training_sets: list[TrainingSet] = field(default_factory=list)  # likewise none
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)


def with_pack(
    data: TrainingData, grammar: Grammar, supervision: Supervision, *, sample: Sentences, second: SecondTeacher | None
) -> FromRawText:
    """Stages 1 to 4. Then any second teacher revises some of the labels, and the lexicon with them."""
    sample = contractions.expand(sample, contractions.table_of(grammar.contractions)).text

    prior = estimate_prior(data, grammar, sample, supervision=supervision)  # 1
    tokens = weigh_tokens(grammar, prior, sample, workers=data.workers)  # 2
    teacher = Teacher(grammar, prior, tokens, workers=data.workers)
    teacher.learn_transitions()  # 3
    teacher.learn_lexicon()  # 4

    lexicon = teacher.learned_lexicon()
    labels = teacher.labels()
    tables = {
        "transitions": teacher.transitions_table(),
        "learning_curve": curve_table("the teacher's log score per token", teacher.scores),
        "states": pl.DataFrame({"state": grammar.states, "description": grammar.descriptions}),
    }
    words = tokens.words
    del teacher, tokens  # the encoder and the student need their memory
    release_memory()  # or else only the threads that held it could use it again

    if second is None:
        sets = [training_sets.from_teacher(sample, labels)]
    else:
        taught = second.teach_beside(sample, labels, tags=grammar.tags, is_closed=prior.is_fixed[words])
        label_sums = sums_by(words[taught.tokens], taught.labels, groups=len(lexicon))
        lexicon = revised_lexicon(lexicon, grammar, label_sums)
        labels[taught.tokens] = taught.labels
        sets = [training_sets.from_teacher(sample, labels)] if len(taught.text) < len(sample) else []
        sets.append(training_sets.from_encoder(taught.text, taught.labels))

    rows, shares = entries.from_teacher(grammar, prior, lexicon, workers=data.workers)
    if not supervision.has_teachers_tags:  # then the teachers only supply features
        return FromRawText(rows, tables=tables)
    return FromRawText(rows, shares=shares, training_sets=sets, tables=tables)


def with_encoder_alone(
    data: TrainingData, supervision: Supervision, *, sample: Sentences, teacher: SecondTeacher
) -> FromRawText:
    """For a language with no pack. The tags take the place of a pack's states."""
    taught = teacher.teach_alone(contractions.expand(sample, supervision.contractions).text)
    words = entries.commonest_and(data.db.table("words").sort("id"), taught.text.words)
    word_of_token = index_in(taught.text.words, words["word"])[taught.text.ids]
    label_sums = sums_by(word_of_token, taught.labels, groups=len(words))
    by_word = word_guesser.shares_of(words, label_sums, Dictionary.of(data.pack.dictionary_code))

    rows, shares = entries.from_encoder(words, by_word, is_labelled=np.any(label_sums, axis=1))
    tables = {"states": pl.DataFrame({"state": list(MEANINGS), "description": entries.TAG_NAMES})}
    if not supervision.has_teachers_tags:
        return FromRawText(rows, tables=tables)
    sets = [training_sets.from_encoder(taught.text, taught.labels)]
    return FromRawText(rows, shares=shares, training_sets=sets, tables=tables)


def without_teacher(data: TrainingData) -> FromRawText:
    """For a model that learns from gold tags alone."""
    return FromRawText(entries.from_counts(data.db.table("words").sort("id")))
