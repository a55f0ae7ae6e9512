"""Training (section 3.3): find the functional elements, and train `functional` on them. The findings are kept too."""

import polars as pl

from corpusdb.errors import UsageError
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
    if options.baseline:
        closed_class = findings.most_diverse(options.diversity, options.closed_words)
    else:
        closed_class = findings.closed_class(options.diversity, options.closed_words)

    commonest = counting.words_by_frequency(data.db).head(options.closed_words)
    knowledge = knowledge_from_findings(findings, closed_class["word"], commonest)
    model = learn_from(data, knowledge, options.seed)

    word_rounds = findings.rounds.filter(task="words", rank=1)  # a row for each round
    model.tables |= {
        "closed_class": closed_class,
        "closed_class_baselines": _baselines_table(findings, options.closed_words),
        "bootstrap_rounds": findings.rounds,
        "morphology": _morphology_table(findings),
        "learning_curve": curve_table("justified contexts", word_rounds["contexts"].to_list()),
    }
    used_tags = set(model.tables["lexicon"]["tag"].unique())
    model.tags = [tag for tag in model.tags if tag in used_tags]
    return model


def _baselines_table(findings: Findings, count: int) -> pl.DataFrame:
    """The two lists that `corpusdb eval` compares the closed-class list with, as the paper's table 4 does."""
    lists = [findings.most_diverse(measure, count).with_columns(measure=pl.lit(measure)) for measure in MEASURES]
    return pl.concat(lists)


def _morphology_table(findings: Findings) -> pl.DataFrame:
    """The morphological analyser of section 3.1: each word that has a prefix or an ending, split into its parts."""
    analysed = findings.words.filter(pl.col("ending").is_not_null() | pl.col("prefix").is_not_null())
    without_ending = pl.coalesce("stem", "word")
    stem = without_ending.str.strip_prefix(pl.col("prefix").fill_null(""))
    return analysed.select("word", "prefix", stem.alias("stem"), "ending")
