"""Training (section 3.3): find the functional elements, and train `functional` on them. The findings are kept too."""

import polars as pl

from corpusdb.errors import UsageError
from corpusdb.methods.bootstrap import analyser, closed_class, spelling
from corpusdb.methods.bootstrap.findings import Findings, find
from corpusdb.methods.bootstrap.knowledge import knowledge_from_findings
from corpusdb.methods.bootstrap.options import Options
from corpusdb.methods.common import counting
from corpusdb.methods.common.model import LearnedModel, curve_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.functional.learner import MAX_FORMS, learn_from

MEASURES = ("typeC", "tokenC")  # of diversity (section 2.1)


def learn(data: TrainingData, options: Options) -> LearnedModel:
    """Learn a tagger from raw text alone. Its tags are those of `functional` that some word turns out to have."""
    counting.count_vocabulary(data, MAX_FORMS)
    findings = find(data, options.rounds, by_type=options.diversity == "typeC")
    if findings.first_order.is_empty():
        raise UsageError("the corpus is too small to show any function words. Load some thousands of words.")
    closed = _closed_class_table(findings, options)
    traced = spelling.trace(findings.vocabulary, findings.endings()["ending"].to_list())

    commonest = counting.words_by_frequency(data.db).head(options.closed_words)
    knowledge = knowledge_from_findings(findings, closed_class=closed["word"], commonest=commonest, traced=traced)
    model = learn_from(data, knowledge, options.seed)

    word_rounds = findings.rounds.filter(task="words", rank=1)  # a row for each round
    model.tables |= {
        "closed_class": closed,
        "closed_class_baselines": _baselines_table(findings, options.closed_words),
        "bootstrap_rounds": findings.rounds,
        "learning_curve": curve_table("justified contexts", word_rounds["contexts"].to_list()),
    }
    if options.variant == "paper":
        model.tables |= analyser.papers_tables(findings)
    else:
        model.tables |= analyser.extended_tables(findings, traced)
    used_tags = set(model.tables["lexicon"]["tag"].unique())
    model.tags = [tag for tag in model.tags if tag in used_tags]
    return model


def _closed_class_table(findings: Findings, options: Options) -> pl.DataFrame:
    if options.baseline:
        return closed_class.baseline(findings, options.diversity, options.closed_words)
    if options.variant == "paper":
        return closed_class.papers_list(findings, options.diversity, options.closed_words)
    return closed_class.extended_list(findings, options.diversity, options.closed_words)


def _baselines_table(findings: Findings, count: int) -> pl.DataFrame:
    """The two lists that `corpusdb eval` compares the closed-class list with, as the paper's table 4 does."""
    lists = {measure: closed_class.baseline(findings, measure, count) for measure in MEASURES}
    return pl.concat(words.with_columns(measure=pl.lit(measure)) for measure, words in lists.items())
