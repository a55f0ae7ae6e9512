"""Cross-validation: train a model's method again with each fold of a corpus held out, and score that fold."""

import statistics
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import polars as pl

from corpusdb import methods
from corpusdb.analysis.evaluation import clusters
from corpusdb.analysis.evaluation.outcomes import sum_outcomes
from corpusdb.analysis.evaluation.scoring import Scoring
from corpusdb.engine.job import Job, scratch_job
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.files import write_table
from corpusdb.store.manifest import Corpus, Manifest, Source
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.training.data import ShardData
from corpusdb.training.train import options_for

Fold = list[Shard]


def cross_validate(
    scoring: Scoring, manifest: Manifest, count: int, resources: Resources, reporter: Reporter
) -> dict[str, Any]:
    """The scores of `count` folds together, with the accuracy of each and its standard deviation.

    Folds are runs of sentences. The held-out one is hidden from every option, --gold included. Nothing is stored.
    """
    tagged = scoring.tagged
    if not 2 <= count <= tagged.corpus.sentences:
        raise UsageError(f"--folds must be from 2 to the corpus's {tagged.corpus.sentences:,} sentences.")
    fold_outcomes = []
    with scratch_job(tagged.root, manifest, resources, Reporter()) as job, reporter.stage("folds", count) as advance:
        folds = _write_folds(tagged, job.root, count)
        for number, held_out in enumerate(folds):
            rest = _corpus_of(folds[:number] + folds[number + 1 :], tagged.corpus.lang)
            job.manifest = Manifest(corpora=manifest.corpora | {tagged.name: rest})
            tagger = _train(job, tagged, key=str(number))
            outcomes = _outcomes_of(held_out, scoring=scoring, tagger=tagger, folder=job.root)
            if len(outcomes):  # a fold may have no gold tags
                fold_outcomes.append(outcomes)
            advance(1)
    return _pool_scores(scoring, fold_outcomes)


def _write_folds(tagged: TaggedCorpus, folder: Path, count: int) -> list[Fold]:
    """Split the corpus into folds with equal numbers of sentences, as new shards in a temporary folder."""
    folds: list[Fold] = [[] for _ in range(count)]
    earlier_sentences = 0
    for shard in tagged.corpus.ordered_shards():
        tokens = shard.live_rows().read(tagged.root, [*CORE_COLUMNS, *shard.input_columns])
        sentence_offsets = sentence_offsets_of(tokens)
        sentence_numbers = earlier_sentences + np.arange(len(sentence_offsets) - 1)
        sentence_folds = sentence_numbers * count // tagged.corpus.sentences
        for fold in np.unique(sentence_folds):
            start, end = sentence_offsets[np.searchsorted(sentence_folds, [fold, fold + 1])]
            file = write_table(folder, "folds", tokens.slice(start, end - start))
            # With no name, the shard is given a new one. Its hidden rows are already gone.
            folds[fold].append(msgspec.structs.replace(shard, name="", hidden=None, tokens=file))
        earlier_sentences += len(sentence_numbers)
    return folds


def _corpus_of(folds: list[Fold], lang: str) -> Corpus:
    """A corpus of some folds. It needs one made-up source, which gives the order of the shards."""
    shards = {shard.name: shard for fold in folds for shard in fold}
    source = Source(
        number=0, path="", stamp=(0, 0, 0), digest="", format="", encoding="", tokeniser="", shards=list(shards)
    )
    return Corpus(lang, [source], shards)


def _train(job: Job, tagged: TaggedCorpus, key: str) -> BaseTagger:
    """Train the model again on its own corpora and the evaluated one, as the job's manifest has them."""
    model = tagged.model
    method = methods.Method(model.method)
    options = options_for(model.method, model.options)
    corpus_names = dict.fromkeys([*model.corpora, tagged.name])
    shards = [shard for name in corpus_names for shard in job.manifest.corpus(name).ordered_shards()]
    data = ShardData(job, shards, Pack(model.lang), key)
    with data.db:
        return method.Tagger(method.learn(data, options))


def _outcomes_of(fold: Fold, scoring: Scoring, tagger: BaseTagger, folder: Path) -> pl.DataFrame:
    parts = []
    for shard in fold:
        tokens = shard.live_rows().read(folder, encoded=True)
        parts.append(scoring.outcomes_of(tagger, tagger.annotate(tokens)))
    return scoring.in_one_tag_set(sum_outcomes(parts))


def _pool_scores(scoring: Scoring, fold_outcomes: list[pl.DataFrame]) -> dict[str, Any]:
    """Score the folds together. Induced tags mean nothing across folds, so the scores of clusters are averaged."""
    fold_scores = [scoring.scores(outcomes) for outcomes in fold_outcomes]
    pooled = scoring.scores(sum_outcomes([scoring.under_gold_names(outcomes) for outcomes in fold_outcomes]))
    for measure in clusters.MEASURES:
        pooled[measure] = statistics.mean(scores[measure] for scores in fold_scores)
    pooled["coarse"] = fold_scores[0]["coarse"]
    pooled["folds"] = [
        {"accuracy": scores["accuracy"], "ambiguous": scores["ambiguous"]["accuracy"]} for scores in fold_scores
    ]
    accuracies = [scores["accuracy"] for scores in fold_scores]
    pooled["standard_deviation"] = statistics.stdev(accuracies) if len(accuracies) > 1 else None
    return pooled
