"""The findings as tables, and the tagger that `functional` learns from them."""

import polars as pl

from corpusdb.errors import UsageError
from corpusdb.methods.bootstrap.algorithm import find
from corpusdb.methods.bootstrap.knowledge import knowledge_of
from corpusdb.methods.bootstrap.options import Options
from corpusdb.methods.common import counting
from corpusdb.methods.common.model import LearnedModel, curve_table
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.methods.functional.learner import MAX_FORMS, learn_from

MEASURES = ("typeC", "tokenC")


def learn(data: TrainingData, options: Options) -> LearnedModel:
    counting.count_vocabulary(data, MAX_FORMS)
    findings = find(data, options.rounds, options.diversity == "typeC")
    if findings.first_order.is_empty():
        raise UsageError("the corpus is too small to show any function words. Load some thousands of words.")
    closed_class = findings.ranked(options.diversity, options.closed_words, filtered=not options.baseline)
    commonest = data.db.table("words").sort("id")["word"].head(options.closed_words)
    model = learn_from(data, knowledge_of(findings, closed_class["word"], commonest), options.seed)
    baselines = [
        findings.ranked(measure, options.closed_words, False).with_columns(measure=pl.lit(measure))
        for measure in MEASURES
    ]
    analyses = findings.words.filter(pl.col("ending").is_not_null() | pl.col("prefix").is_not_null())
    stem = pl.coalesce("stem", "word").str.strip_prefix(pl.col("prefix").fill_null(""))
    sizes = findings.rounds.filter(task="words", rank=1)["contexts"].to_list()
    model.tables |= {
        "closed_class": closed_class,
        "closed_class_baselines": pl.concat(baselines),
        "bootstrap_rounds": findings.rounds,
        "morphology": analyses.select("word", "prefix", stem.alias("stem"), "ending"),
        "learning_curve": curve_table("justified contexts", sizes),
    }
    model.tags = [tag for tag in model.tags if tag in set(model.tables["lexicon"]["tag"].unique())]
    return model
