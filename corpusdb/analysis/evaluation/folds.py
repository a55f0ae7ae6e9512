"""Cross-validation: train a model's method again with each fold of a corpus held out, and score that fold."""

import statistics
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from corpusdb import methods
from corpusdb.analysis.evaluation import clusters, outcomes
from corpusdb.analysis.evaluation.scoring import Scoring
from corpusdb.engine.job import scratch_job
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.files import write_table
from corpusdb.store.manifest import Corpus, Manifest, Source
from corpusdb.store.shards import Shard
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.training.data import ShardData
from corpusdb.training.train import options_for


def cross_validate(
    scoring: Scoring, manifest: Manifest, count: int, resources: Resources, reporter: Reporter
) -> dict[str, Any]:
    """Folds are runs of sentences. The held-out one is hidden from every option, --gold included; nothing is stored."""
    tagged, model = scoring.tagged, scoring.tagged.model
    if not 2 <= count <= tagged.corpus.sentences:
        raise UsageError(f"--folds must be from 2 to the corpus's {tagged.corpus.sentences:,} sentences.")
    method, options, tables = methods.Method(model.method), options_for(model.method, model.options), []
    with scratch_job(tagged.root, manifest, resources, Reporter()) as job, reporter.stage("folds", count) as advance:
        folds = _cut(tagged.root, tagged.corpus, job.root, count)
        for held_out, fold in enumerate(folds):
            rest = {shard.name: shard for number, shards in enumerate(folds) if number != held_out for shard in shards}
            source = Source(0, "", (0, 0, 0), "", "", "", "", shards=list(rest))
            state = job.manifest = Manifest(
                corpora=manifest.corpora | {tagged.name: Corpus(tagged.corpus.lang, [source], rest)}
            )
            shards = [
                s for name in dict.fromkeys([*model.corpora, tagged.name]) for s in state.corpus(name).ordered_shards()
            ]
            data = ShardData(job, shards, Pack(model.lang), str(held_out))
            with data.db:
                tagger = method.Tagger(method.learn(data, options))
            held = (shard.live_rows().read(job.root, encoded=True) for shard in fold)
            parts = [scoring.outcomes(tagger, tagger.annotate(tokens)) for tokens in held]
            tables.append(scoring.comparable(outcomes.added(parts)))
            advance(1)
    each = [scoring.scores(table) for table in tables if len(table)]
    per_fold = [{"accuracy": scores["accuracy"], "ambiguous": scores["ambiguous"]["accuracy"]} for scores in each]
    deviation = statistics.stdev(fold["accuracy"] for fold in per_fold) if len(each) > 1 else None
    pooled = scoring.scores(outcomes.added([scoring.named(table) for table in tables if len(table)]))
    # Induced tags mean nothing across folds, so these scores are averaged.
    pooled |= {measure: statistics.mean(scores[measure] for scores in each) for measure in clusters.MEASURES}
    return pooled | {"folds": per_fold, "standard_deviation": deviation}


def _cut(root: Path, corpus: Corpus, scratch: Path, count: int) -> list[list[Shard]]:
    folds: list[list[Shard]] = [[] for _ in range(count)]
    sentences = 0
    for shard in corpus.ordered_shards():
        tokens = shard.live_rows().read(root, [*CORE_COLUMNS, *shard.input_columns])
        lengths = np.diff(sentence_offsets_of(tokens))
        fold_of = np.repeat((sentences + np.arange(len(lengths))) * count // corpus.sentences, lengths)
        for fold, first, size in zip(*np.unique(fold_of, return_index=True, return_counts=True), strict=True):
            folds[fold].append(
                msgspec.structs.replace(
                    shard, name="", hidden=None, tokens=write_table(scratch, "folds", tokens.slice(first, size))
                )
            )
        sentences += len(lengths)
    return folds
