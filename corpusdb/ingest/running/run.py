"""The main job: train unless the model exists, then load and tag in one pass."""

from collections.abc import Sequence
from dataclasses import replace

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.ingest.feeds import FeedLoader
from corpusdb.ingest.load import loader_for
from corpusdb.ingest.loader import Loader
from corpusdb.ingest.options import LoadOptions, RunOptions
from corpusdb.ingest.running.by_language import run_feed
from corpusdb.ingest.running.models import model_name, train_and_tag
from corpusdb.inputs.discovery import Given
from corpusdb.languages.encoder import can_teach
from corpusdb.languages.no_pack import lack_of_pack
from corpusdb.store.manifest import Corpus, StoredModel
from corpusdb.store.summary import Summary
from corpusdb.tagging.tag import bring_up_to_date, is_misapplied
from corpusdb.training.staleness import changed_gold_files


def run(job: Job, inputs: Sequence[Given], options: RunOptions) -> None:
    """The job `run`."""
    loader = loader_for(job, options.corpus, options)
    if isinstance(loader, FeedLoader):
        run_feed(loader, inputs, options)
        return
    model = job.manifest.models.get(model_name(options))
    if model and options.retrain:
        _reload_gold(job, model)
    loader.find_changes(inputs, model)
    _refuse_without_pack(loader.corpus, model, options)
    train_and_tag(job, loader, options)


def _refuse_without_pack(corpus: Corpus, model: StoredModel | None, options: RunOptions) -> None:
    """Text in a language with no pack is never tagged by that of another, unless the user has named it."""
    if not corpus.detected:
        return
    has_encoder = bool(options.for_encoder())
    has_own_model = f"{model_name(options)}-{corpus.detected}" in corpus.tagged
    if has_own_model or (has_encoder and can_teach(corpus.detected)):
        return
    if model:
        is_wrong = is_misapplied(model, corpus) and model_name(options) not in corpus.tagged
    else:
        is_wrong = (options.method or model_name(options)) not in methods.WITHOUT_PACK
    if is_wrong:
        raise CorpusdbError(lack_of_pack(corpus.detected, has_tried_encoder=has_encoder))


def _reload_gold(job: Job, model: StoredModel) -> None:
    """Load the files of a model's gold corpus that have been corrected since, outside this job's figures."""
    changed = changed_gold_files(job.manifest, model)
    if not changed:
        return
    gold = model.options["gold"]
    aside = replace(job, summary=Summary("load", warnings=job.summary.warnings))
    loader = Loader(aside, gold, LoadOptions())
    loader.find_changes(changed)
    loader.read()
    for tagger in loader.corpus.tagged:
        bring_up_to_date(aside, gold, tagger)
