"""Learning `auto`: its five stages in order, and the tables that they leave. docs/methods.md gives the overview.

1. Prior: each word gets probabilities over the pack's states, with no context.
2. Token factors: letter case and the pack's context rules weigh each token's states.
3. Transitions: a trigram hidden Markov model, the teacher, learns them from a sample.
4. Lexicon: the teacher revises the open-class words from their contexts.
5. Student: a softmax over a five-word window learns from the teacher's labels, and then from any gold tags.

With --encoder, XLM-R is a second teacher between stages 4 and 5, or the only one if there is no pack. With neither, the
student learns from gold tags alone. With --ready, it starts from a ready model.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.errors import UsageError
from corpusdb.languages import lemma_rules, spellings
from corpusdb.languages.encoder import caution_for, check_segmented
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack, without_region
from corpusdb.methods.auto.features import FormFeatures, with_edge
from corpusdb.methods.auto.learning import entries, raw_text, ready_start, training_sets
from corpusdb.methods.auto.learning.raw_text import FromRawText
from corpusdb.methods.auto.learning.rules import rule_tables
from corpusdb.methods.auto.learning.second_teacher import SecondTeacher
from corpusdb.methods.auto.learning.student import Student
from corpusdb.methods.auto.learning.supervision import Supervision, read_supervision
from corpusdb.methods.auto.options import FROM_READY, Options
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.auto.wording import Wording
from corpusdb.methods.common import counting, lexicons
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.respelling import Respeller
from corpusdb.methods.common.threads import side_by_side
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.text.sentences import Sentences

MAX_FORMS = 300_000  # the commonest, whose counts are used
MAX_TRAIT_FORMS = 50_000  # the commonest, in which SQL can look for a rule's examples
# Of the learner's allowance of memory, from measured peaks.
BYTES_PER_SAMPLED_TOKEN = 650
BYTES_PER_FORM = 3_250


def check_pack(pack: Pack) -> None:
    Grammar.of(pack)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    """A model from raw text and a pack, from gold tags, or from both."""
    grammar = Grammar.of(data.pack)
    if grammar is None and not options.gold and not options.encoder:
        raise UsageError(
            f'auto needs a language pack, the encoder or a treebank, and "{data.pack.lang}" has no pack. Name one with '
            "--lang, pass --encoder, draft one with `corpusdb pack draft`, use `train auto --gold CORPUS`, or use the "
            "method types."
        )
    spelling_table = spellings.read_spellings(data.pack, grammar.listed_words if grammar else [])
    dictionary = Dictionary.of(data.pack.dictionary_code)
    respell = Respeller(spelling_table, spellings.letters_of(data.pack), dictionary)
    supervision = read_supervision(data, options, grammar, respell)
    start = ready_start.read(data, supervision) if options.ready else None
    sample_size = _sample_size(data, options)
    count = partial(counting.count_vocabulary, data, min(MAX_FORMS, data.memory // BYTES_PER_FORM), respell)
    if supervision.has_teachers_tags:  # then the pack's lemma rules will be needed
        side_by_side(count, partial(lemma_rules.prepare, data.pack), data.workers)
    else:
        count()

    sample = None
    if grammar or options.encoder:
        sample = data.sample(sample_size, options.seed)
        sample.respelled = respell(sample.forms)
        as_read = replace(sample, forms=sample.respelled, respelled=None)
        from_raw_text = _teach(data, grammar, supervision, as_read, options)
    else:
        from_raw_text = raw_text.without_teacher(data)
    student = _train_student(data, grammar, supervision, from_raw_text=from_raw_text, start=start, seed=options.seed)

    tables = {"contractions": supervision.contractions, "pinned": supervision.pinned, "spellings": spelling_table}
    tables |= from_raw_text.tables
    tables |= _student_tables(data, student, supervision, wording=Wording(tables.get("states")), respell=respell)
    settings = {"tag_map": options.map, "reads_headlines": True}
    if start:
        settings[FROM_READY] = True
    return LearnedModel(tables, supervision.tags, settings, sample=sample or supervision.gold, start=start)


def _teach(
    data: TrainingData, grammar: Grammar | None, supervision: Supervision, sample: Sentences, options: Options
) -> FromRawText:
    """Run the pack's teacher, the encoder, or both."""
    if options.encoder:
        check_segmented(without_region(data.pack.lang), sample)
    second = SecondTeacher(data, options) if options.encoder else None
    if grammar:
        return raw_text.with_pack(data, grammar, supervision, sample=sample, second=second)
    assert second is not None
    if caution := caution_for(without_region(data.pack.lang)):
        data.warn(caution)
    return raw_text.with_encoder_alone(data, supervision, sample=sample, teacher=second)


def _train_student(
    data: TrainingData,
    grammar: Grammar | None,
    supervision: Supervision,
    *,
    from_raw_text: FromRawText,
    start: LearnedModel | None,
    seed: int,
) -> Student:
    """Stage 5."""
    sets = list(from_raw_text.training_sets)
    if supervision.gold is not None:
        sets.append(training_sets.from_gold(supervision.gold, supervision.tags, supervision.contractions))
    if start:
        from_raw_text = ready_start.with_ready_words(from_raw_text, start, supervision)

    shares = from_raw_text.shares
    if shares is None:
        shares = np.zeros((len(from_raw_text.entries), len(supervision.tags)), np.float32)
    dictionary = Dictionary.of(data.pack.dictionary_code)
    vocabulary = entries.to_vocabulary(from_raw_text.entries, shares, supervision=supervision, dictionary=dictionary)

    student = Student(vocabulary, [training_set.text for training_set in sets], start, workers=data.workers)
    if start:
        sets[0] = ready_start.with_ready_labels(sets[0], student)
    elif grammar and supervision.has_teachers_tags:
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
    vocabulary = student.vocabulary

    def about_words() -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
        tables = vocabulary.to_tables(supervision.tags)
        tables["lexicon"] = _lexicon(vocabulary, tables["shares"], supervision)
        return tables, _common_forms(data, vocabulary, respell)

    of_words, weights = side_by_side(about_words, partial(student.weights_table, supervision.tags), data.workers)
    tables, forms = of_words
    return tables | rule_tables(weights, wording, forms)


def _common_forms(data: TrainingData, vocabulary: Vocabulary, respell: Respeller) -> pl.DataFrame:
    """The corpus's commonest forms, and the edge, with a column for each feature."""
    forms = data.db.table("forms").sort("id")["form"].head(MAX_TRAIT_FORMS)
    features = FormFeatures(vocabulary, respell(forms)).values().with_columns(form=forms)
    return with_edge(features).with_columns(pl.col("form").fill_null(""))


def _lexicon(vocabulary: Vocabulary, shares: pl.DataFrame, supervision: Supervision) -> pl.DataFrame:
    """For each word, the entries of its most trusted source: the user, a treebank with tags of its own, the teacher."""
    sources = [supervision.pinned.with_columns(weight=1.0, origin=pl.lit("user"))]
    if supervision.gold_counts is not None and not supervision.has_teachers_tags:
        sources.append(supervision.gold_counts.rename({"n": "weight"}).with_columns(origin=pl.lit("treebank")))
    sources.append(vocabulary.lexicon_entries(shares))

    ranked = pl.concat([source.with_columns(rank=rank) for rank, source in enumerate(sources)], how="diagonal_relaxed")
    most_trusted = ranked.filter(pl.col("rank") == pl.col("rank").min().over("word"))
    return lexicons.lexicon_table(most_trusted)
