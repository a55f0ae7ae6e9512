"""The main job: train unless the model exists, then load and tag in one pass."""

from collections.abc import Sequence
from dataclasses import replace

from corpusdb import methods
from corpusdb.engine.job import Job, new_summary
from corpusdb.errors import UsageError, unknown
from corpusdb.ingest.first_sample import first_sample
from corpusdb.ingest.load import Loader
from corpusdb.ingest.options import LoadSettings
from corpusdb.inputs.discovery import Given
from corpusdb.languages.pack import differ
from corpusdb.store.manifest import Manifest, StoredModel
from corpusdb.tagging.tag import bring_up_to_date, tag
from corpusdb.training.staleness import changed_gold_files, warn_if_stale
from corpusdb.training.train import options_for, train


def check_method(state: Manifest, name: str, method: str | None, retrain: bool) -> None:
    if method and method not in methods.NAMES:
        raise unknown("method", method, methods.NAMES)
    if method and name in state.models and state.models[name].method != method and not retrain:
        raise UsageError(
            f'the model "{name}" was trained by {state.models[name].method}, not {method}. Choose another --model, '
            "or pass --retrain to replace it."
        )


def _reload_gold(job: Job, model: StoredModel) -> None:
    if changed := changed_gold_files(job.manifest, model):
        aside = replace(job, summary=new_summary("load") | {"warnings": job.summary["warnings"]})
        Loader(aside, model.options["gold"], changed, LoadSettings.of({})).read()
        for tagger in job.manifest.corpus(model.options["gold"]).tagged:
            bring_up_to_date(aside, model.options["gold"], tagger)


def run(
    job: Job,
    corpus: str,
    inputs: Sequence[Given],
    settings: LoadSettings,
    name: str,
    method: str | None,
    retrain: bool,
    is_named: bool,
) -> None:
    """A model that the user has not named gets its language in its name, if the plain name is another language's."""
    if retrain and name in job.manifest.models:
        _reload_gold(job, job.manifest.models[name])
    loader = Loader(job, corpus, inputs, settings, job.manifest.models.get(name))
    if not is_named and name in job.manifest.models and differ(job.manifest.models[name].lang, loader.corpus.lang):
        is_own = retrain and job.manifest.models[name].corpora == [corpus]
        name = name if is_own else f"{name}-{loader.corpus.lang}"
    job.summary["trained"] = False
    model, lang = job.manifest.models.get(name), job.manifest.corpus(corpus).lang
    if model and differ(model.lang, lang) and not (retrain and model.corpora == [corpus]):
        raise UsageError(
            f'the model "{name}" is for {model.lang}, not {lang}. Name a new one, such as --model {name}-{lang}.'
        )
    if model is None or (method and method != model.method):
        method = method or (name if name in methods.NAMES else methods.DEFAULT)
        sample = None if retrain else first_sample(loader)
        if sample is None:
            loader.read(is_staging=True)
        train(job, name, method, [corpus], options_for(method, {}), None, sample)
    elif retrain or not all(map(job.is_intact, model.tables.values())):
        # The same method and options, on what is left of its corpora and, if asked to retrain, on this one.
        corpora = [known for known in model.corpora if known in job.manifest.corpora]
        corpora += [corpus] if retrain or not corpora else []
        loader.read(is_staging=True)
        train(job, name, model.method, corpora, options_for(model.method, model.options), settings.lang or model.lang)
    else:
        warn_if_stale(job, name)
    loader.read(name)
    tag(job, corpus, name)
    for other in sorted(loader.corpus.tagged.keys() - {name}):
        with job.timed("tag"):
            job.summary.setdefault("also_tagged", {})[other] = bring_up_to_date(job, corpus, other)
