"""Learning `auto`: its five stages in order, and the tables that they leave. docs/methods.md gives the overview.

1. Prior: each word gets probabilities over the pack's states, with no context.
2. Token factors: letter case and the pack's context rules weigh each token's states.
3. Transitions: a trigram hidden Markov model, the teacher, learns them from a sample.
4. Lexicon: the teacher revises the open-class words from their contexts.
5. Student: a softmax over a five-word window learns from the teacher's labels, and then from any gold tags.

With no pack there is no teacher, and the student learns from gold tags alone.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.errors import UsageError
from corpusdb.languages import spellings
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack
from corpusdb.methods.auto import contractions
from corpusdb.methods.auto.features import FormFeatures, with_edge
from corpusdb.methods.auto.learning import entries, training_sets
from corpusdb.methods.auto.learning.corrected_prior import estimate_prior
from corpusdb.methods.auto.learning.factors import weigh_tokens
from corpusdb.methods.auto.learning.rules import rule_tables
from corpusdb.methods.auto.learning.student import Student
from corpusdb.methods.auto.learning.supervision import Supervision, read_supervision
from corpusdb.methods.auto.learning.teacher import Teacher
from corpusdb.methods.auto.learning.training_sets import TrainingSet
from corpusdb.methods.auto.options import Options
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.auto.wording import Wording
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.model import LearnedModel, curve_table
from corpusdb.methods.common.respelling import Respeller
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences

MAX_FORMS = 300_000  # the commonest, whose counts are used
MAX_TRAIT_FORMS = 50_000  # the commonest, in which SQL can look for a rule's examples
# Of the learner's allowance of memory, from measured peaks.
BYTES_PER_SAMPLED_TOKEN = 650
BYTES_PER_FORM = 3_250


@dataclass
class FromRawText:
    """What stages 1 to 4 leave behind. The teacher itself is large, and is gone before stage 5."""

    entries: pl.DataFrame  # the start of the student's vocabulary
    shares: Array | None = None  # [entry, tag]; None unless the model has the pack's tags
    labels: TrainingSet | None = None  # likewise
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)


def check_pack(pack: Pack) -> None:
    Grammar.of(pack)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    """A model from raw text and a pack, from gold tags, or from both."""
    grammar = Grammar.of(data.pack)
    if grammar is None and not options.gold:
        raise UsageError(
            f'auto needs a language pack or a treebank, and "{data.pack.lang}" has no pack. Name one with --lang, '
            "draft one with `corpusdb pack draft`, use `train auto --gold CORPUS`, or use the method types."
        )
    spelling_table = spellings.read_spellings(data.pack, grammar.listed_words if grammar else [])
    dictionary = Dictionary.of(data.pack.dictionary_code)
    respell = Respeller(spelling_table, spellings.letters_of(data.pack), dictionary)
    supervision = read_supervision(data, options, grammar, respell)
    sample_size = _sample_size(data, options)
    counting.count_vocabulary(data, min(MAX_FORMS, data.memory // BYTES_PER_FORM), respell)

    sample = None
    if grammar:
        sample = data.sample(sample_size, options.seed)
        from_raw_text = _train_teacher(data, grammar, supervision, replace(sample, forms=respell(sample.forms)))
    else:
        from_raw_text = FromRawText(entries.from_counts(data.db.table("words").sort("id")))
    student = _train_student(data, grammar, supervision, from_raw_text=from_raw_text, seed=options.seed)

    tables = {"contractions": supervision.contractions, "pinned": supervision.pinned, "spellings": spelling_table}
    tables |= from_raw_text.tables
    tables |= _student_tables(data, student, supervision, wording=Wording(tables.get("states")), respell=respell)
    settings = {"tag_map": options.map, "reads_headlines": True}
    return LearnedModel(tables, supervision.tags, settings, sample=sample or supervision.gold)


def _train_teacher(data: TrainingData, grammar: Grammar, supervision: Supervision, sample: Sentences) -> FromRawText:
    """Stages 1 to 4."""
    sample = contractions.expand(sample, contractions.table_of(grammar.contractions)).text

    prior = estimate_prior(data.db, grammar, sample, supervision=supervision)  # 1
    tokens = weigh_tokens(grammar, prior, sample)  # 2
    teacher = Teacher(grammar, prior, tokens)
    teacher.learn_transitions()  # 3
    teacher.learn_lexicon()  # 4

    rows, shares = entries.from_teacher(grammar, prior, teacher.learned_lexicon())
    tables = {
        "transitions": teacher.transitions_table(),
        "learning_curve": curve_table("the teacher's log score per token", teacher.scores),
        "states": pl.DataFrame({"state": grammar.states, "description": grammar.descriptions}),
    }
    if not supervision.has_packs_tags:  # then the teacher only supplies features
        return FromRawText(rows, tables=tables)
    labels = training_sets.from_teacher(sample, teacher.labels())
    return FromRawText(rows, shares=shares, labels=labels, tables=tables)


def _train_student(
    data: TrainingData, grammar: Grammar | None, supervision: Supervision, from_raw_text: FromRawText, seed: int
) -> Student:
    """Stage 5."""
    sets = []
    if from_raw_text.labels is not None:
        sets.append(from_raw_text.labels)
    if supervision.gold is not None:
        sets.append(training_sets.from_gold(supervision.gold, supervision.tags, supervision.contractions))

    shares = from_raw_text.shares
    if shares is None:
        shares = np.zeros((len(from_raw_text.entries), len(supervision.tags)), np.float32)
    dictionary = Dictionary.of(data.pack.dictionary_code)
    vocabulary = entries.to_vocabulary(from_raw_text.entries, shares, supervision=supervision, dictionary=dictionary)

    student = Student(vocabulary, [training_set.text for training_set in sets])
    if grammar and supervision.has_packs_tags:
        student.expect_names(grammar.capitals.fallback @ grammar.to_tags)
    for training_set in sets:
        student.fit(training_set, seed)
    return student


def _sample_size(data: TrainingData, options: Options) -> int:
    size = min(options.sample, data.memory // BYTES_PER_SAMPLED_TOKEN)
    if size < min(options.sample, data.tokens):
        data.warn(f"learning from {size:,} tokens, to fit in memory. A higher --memory-limit allows more.")
    return size


def _student_tables(
    data: TrainingData, student: Student, supervision: Supervision, wording: Wording, respell: Respeller
) -> dict[str, pl.DataFrame]:
    """The student as tables: its vocabulary and its weights, and the same for people as a lexicon and rules."""
    forms = data.db.table("forms").sort("id")["form"].head(MAX_TRAIT_FORMS)
    features = FormFeatures(student.vocabulary, respell(forms)).values().with_columns(form=forms)
    features = with_edge(features).with_columns(pl.col("form").fill_null(""))

    tables = student.vocabulary.to_tables(supervision.tags)
    tables |= rule_tables(student.weights_table(supervision.tags), wording, features)
    tables["lexicon"] = _lexicon(student.vocabulary, tables["shares"], supervision)
    return tables


def _lexicon(vocabulary: Vocabulary, shares: pl.DataFrame, supervision: Supervision) -> pl.DataFrame:
    """For each word, the entries of its most trusted source: the user, a treebank with tags of its own, the teacher."""
    sources = [supervision.pinned.with_columns(weight=1.0, origin=pl.lit("user"))]
    if supervision.gold_counts is not None and not supervision.has_packs_tags:
        sources.append(supervision.gold_counts.rename({"n": "weight"}).with_columns(origin=pl.lit("treebank")))
    words = vocabulary.entries[shares["row"]].select("word", "origin")
    sources.append(words.hstack(shares.drop("row")).drop_nulls("word"))

    ranked = pl.concat([source.with_columns(rank=rank) for rank, source in enumerate(sources)], how="diagonal_relaxed")
    most_trusted = ranked.filter(pl.col("rank") == pl.col("rank").min().over("word"))
    return lexicons.lexicon_table(most_trusted)
