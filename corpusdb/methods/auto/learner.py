"""The five stages in order, and the tables that they leave."""

import numpy as np
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages import treebank_tokeniser
from corpusdb.languages.dictionaries import dictionary
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack
from corpusdb.methods.auto import contractions, rules, vocabulary
from corpusdb.methods.auto.features import Vocabulary, with_edge
from corpusdb.methods.auto.options import Options
from corpusdb.methods.auto.student import Lesson, Student
from corpusdb.methods.auto.teacher import Teacher
from corpusdb.methods.common import counting, lexicons, prior
from corpusdb.methods.common.model import LearnedModel, curve_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.text.sentences import EDGE, Sentences, index_in

MAX_FORMS, MAX_GOLD_TOKENS = 300_000, 3_000_000
BYTES_PER_SAMPLED_TOKEN, BYTES_PER_FORM = 650, 3_250  # of the learner's allowance, from measured peaks
SURE = 0.85  # the student learns from the tokens of which the teacher is this sure
SMALL_SAMPLE = 5_000  # below this it learns from every token, having nothing else to go by
TEACHER_STEPS, MAX_TEACHER_EPOCHS = 1_500_000, 4
GOLD_EPOCHS, CORRECTION_EPOCHS = 15, 6  # over a treebank, and over a few sentences
DROPOUT = 0.15  # so often each feature of a treebank's token is left out, so that the weights do not lean on a few
MIN_TREEBANK = 10_000  # fewer gold tokens say too little about which tags a word can take
OPEN_TRUST, CLOSED_TRUST = 6, 40  # the gold tokens of a word that weigh as much as what the pack says of it
NEWS = 0.1  # the part of that trust that is left where the pack did not expect the gold tag at all
FULL_TRUST = 4e11  # divided by the square of the gold tokens: how firmly the student holds to what the teacher taught


def check_pack(pack: Pack) -> None:
    Grammar.of(pack)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    grammar = Grammar.of(data.pack)
    if grammar is None and not options.gold:
        raise UsageError(
            f'auto needs a language pack or a treebank, and "{data.pack.lang}" has no pack. Name one with --lang, '
            "draft one with `corpusdb pack draft`, use `train auto --gold CORPUS`, or use the method types."
        )
    gold = data.gold(options.gold, options.gold_column, options.map, MAX_GOLD_TOKENS) if options.gold else None
    gold_counts = None if gold is None else counting.tags_of_words(gold)
    tags = sorted(set(gold_counts["tag"])) if gold_counts is not None else []
    shares_tags = grammar is not None and set(tags) <= set(grammar.tags)
    if grammar and gold_counts is not None and not shares_tags:
        _check_other_tags(data, gold_counts, grammar)
    tags = grammar.tags if grammar and shares_tags else tags
    pinned = lexicons.read_lexicon(options.lexicon, tags) if options.lexicon else lexicons.entries_of({})
    if len(phrases := pinned.filter(pl.col("word").str.contains(r"\s"))["word"].unique(maintain_order=True)):
        data.warn(
            f'{options.lexicon}: {len(phrases)} of its entries, such as "{phrases[0]}", have several words, and match '
            "only a token with a space in it. Give each word a line, or correct some sentences and pass --gold."
        )
    taught = {} if data.gold_tokens is None or grammar else treebank_tokeniser.contractions(data.gold_tokens)
    fused = contractions.table_of(grammar.contractions if grammar and shares_tags else dict(sorted(taught.items())))
    sample_size = min(options.sample, data.memory // BYTES_PER_SAMPLED_TOKEN)
    if sample_size < min(options.sample, data.tokens):
        data.warn(f"learning from {sample_size:,} tokens, to fit in memory. A higher --memory-limit allows more.")
    counting.count_vocabulary(data, min(MAX_FORMS, data.memory // BYTES_PER_FORM))

    tables, lessons = {"contractions": fused, "pinned": pinned}, []
    if grammar:
        sample = data.sample(sample_size, options.seed)
        sample = contractions.expand(sample, contractions.table_of(grammar.contractions))[0]
        teacher = _teach(
            data, grammar, sample, pinned if shares_tags else pinned.clear(), gold_counts if shares_tags else None
        )
        rows, shares = vocabulary.from_teacher(grammar, teacher.prior, teacher.entries())
        tables["transitions"] = _transitions(teacher)
        tables["learning_curve"] = curve_table("the teacher's log score per token", teacher.scores)
        lessons += [_teachers_lesson(teacher, sample)] if shares_tags else []
        del teacher
    else:
        rows = vocabulary.from_counts(data.db.table("words").sort("id"))
    if not shares_tags:
        shares = np.zeros((len(rows), len(tags)), np.float32)
    if gold is not None:
        lessons.append(_gold_lesson(gold, tags, fused))

    is_treebank = gold is not None and (len(gold) >= MIN_TREEBANK or not shares_tags)
    words = vocabulary.finish(rows, shares, gold_counts, is_treebank, dictionary(data.pack.dictionary_code))
    student = Student(words, [lesson.text for lesson in lessons])
    if grammar and shares_tags:
        student.expect_names(grammar.capitals.patterns[-1][1] @ grammar.to_tags)
    for lesson in lessons:
        student.reopen(max(1, FULL_TRUST / max(1, len(lesson.tokens)) ** 2))
        if lesson.epochs == CORRECTION_EPOCHS:
            student.open_words(lesson.text)
        student.study(lesson, options.seed)
    if grammar:
        tables["states"] = pl.DataFrame({"state": grammar.states, "description": grammar.descriptions})
    forms = data.db.table("forms").sort("id")["form"].head(rules.MAX_TRAIT_FORMS)
    described = with_edge(words.describe(forms)[0].with_columns(form=forms)).with_columns(pl.col("form").fill_null(""))
    tables |= vocabulary.to_tables(words, tags)
    tables |= rules.rules(student.table(tags), rules.Wording(tables.get("states")), described)
    tables["lexicon"] = _lexicon(words, tables["shares"], None if shares_tags else gold_counts, pinned)
    return LearnedModel(tables, tags, {"tag_map": options.map, "reads_headlines": True})


def _check_other_tags(data: TrainingData, gold: pl.DataFrame, grammar: Grammar) -> None:
    """Another tag set is learned from the gold tags alone, which one typing mistake must not bring about."""
    others, tokens = gold.filter(~pl.col("tag").is_in(grammar.tags)), int(gold["n"].sum())
    if tokens >= MIN_TREEBANK:
        return
    if 2 * int(others["n"].sum()) <= tokens:
        raise UsageError(
            f'the gold tag "{others["tag"][0]}" (on "{others["word"][0]}") is not among {" ".join(grammar.tags)}. '
            "Correct it or, to learn a tag set of your own with no pack, pass --lang und."
        )
    data.warn(f"the gold tags are not the pack's, so only these {tokens:,} labelled tokens teach them")


def _teach(
    data: TrainingData, grammar: Grammar, sample: Sentences, pinned: pl.DataFrame, gold: pl.DataFrame | None
) -> Teacher:
    with_states = [grammar.tags[tag] for tag in grammar.tag_of_state]
    pinned = pinned.filter(pl.col("word") == pl.col("word").str.to_lowercase(), pl.col("tag").is_in(with_states))
    start = prior.estimate(data.db, grammar, [sample.words, pinned["word"], *([] if gold is None else [gold["word"]])])
    if gold is not None:
        _correct(start, grammar, gold)
    rows, allowed = index_in(pinned["word"], start.words["word"]), np.zeros((len(start.words), len(grammar.tags)), bool)
    allowed[rows, index_in(pinned["tag"], pl.Series(grammar.tags))] = True
    # Within its pinned tags, a word leans to the states that it had, and then to the first of each tag.
    firsts = np.unique(grammar.tag_of_state, return_index=True)[1]
    leaning = start.probabilities[rows] + 0.01 * np.isin(np.arange(len(grammar.states)), firsts)
    start.plain[rows] = prior.normalised(leaning * allowed[rows][:, grammar.tag_of_state])
    start.capital[rows], start.origin[rows] = 0, prior.PINNED
    teacher = Teacher(grammar, start, sample)
    teacher.learn_transitions()
    teacher.learn_lexicon()
    return teacher


def _correct(start: prior.Prior, grammar: Grammar, gold: pl.DataFrame) -> None:
    """Move each word towards its gold tags, so that the teacher carries a correction into the word's other contexts."""
    words, rows = np.unique(index_in(gold["word"], start.words["word"]), return_inverse=True)
    counts = np.zeros((len(words), len(grammar.tags)), np.float32)
    counts[rows, index_in(gold["tag"], pl.Series(grammar.tags))] = gold["n"].to_numpy()
    known = start.probabilities[words]
    within = known + 1e-4 * np.isin(
        np.arange(len(grammar.states)), np.unique(grammar.tag_of_state, return_index=True)[1]
    )
    seen = within / (within @ grammar.to_tags)[:, grammar.tag_of_state] * counts[:, grammar.tag_of_state]
    expected = (known @ grammar.to_tags * (counts > 0)).sum(1)  # the pack is trusted less where the gold is news to it
    trust = np.where(start.is_fixed[words], CLOSED_TRUST, OPEN_TRUST)
    weight = (trust * np.minimum(1, NEWS + (3 * expected) ** 2))[:, None]
    as_name = np.where(
        known > 0, start.capital[words] / np.maximum(known, 1e-30), grammar.capitals.patterns[-1][1] > 0.5
    )
    total = weight + seen.sum(1, keepdims=True)
    start.plain[words] = (weight * start.plain[words] + seen * (1 - as_name)) / total
    start.capital[words] = (weight * start.capital[words] + seen * as_name) / total


def _teachers_lesson(teacher: Teacher, sample: Sentences) -> Lesson:
    labels = teacher.labels()
    tokens = np.flatnonzero(labels.max(1) >= (SURE if len(sample) >= SMALL_SAMPLE else 0))
    epochs = int(np.clip(round(TEACHER_STEPS / len(sample)), 1, MAX_TEACHER_EPOCHS))
    return Lesson(sample, tokens, labels[tokens], epochs)


def _gold_lesson(gold: Sentences, tags: list[str], fused: pl.DataFrame) -> Lesson:
    numbers = index_in(pl.Series(gold.input_columns["gold"]), pl.Series(tags))
    text, places = contractions.expand(gold, fused)
    course = (GOLD_EPOCHS, DROPOUT) if len(gold) >= MIN_TREEBANK else (CORRECTION_EPOCHS, 0.0)
    return Lesson(text, np.arange(len(text))[places][numbers >= 0], numbers[numbers >= 0], *course)


def _transitions(teacher: Teacher) -> pl.DataFrame:
    """The trigrams that are expected at least once."""
    names, found = pl.Series([*teacher.grammar.states, EDGE]), np.nonzero(teacher.counts >= 1)
    states = {column: names.gather(at) for column, at in zip(("before", "previous", "state"), found, strict=True)}
    return pl.DataFrame(states | {"probability": teacher.transitions[found], "support": teacher.counts[found]})


def _lexicon(words: Vocabulary, shares: pl.DataFrame, gold: pl.DataFrame | None, pinned: pl.DataFrame) -> pl.DataFrame:
    """For each word, the entries of its most trusted source: the user, a treebank with tags of its own, the teacher."""
    learned = words.rows[shares["row"]].select("word", "origin").hstack(shares.drop("row")).drop_nulls("word")
    sources = [pinned.with_columns(weight=1.0, origin=pl.lit("user")), learned]
    if gold is not None:
        sources.insert(1, gold.rename({"n": "weight"}).with_columns(origin=pl.lit("treebank")))
    ranked = pl.concat([source.with_columns(rank=n) for n, source in enumerate(sources)], how="diagonal_relaxed")
    return lexicons.lexicon_table(ranked.filter(pl.col("rank") == pl.col("rank").min().over("word")))
