"""Which model tags a run's corpus, and whether it must be trained first."""

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import UsageError, unknown
from corpusdb.ingest.loader import Loader
from corpusdb.ingest.options import RunOptions
from corpusdb.ingest.running.first_sample import first_sample
from corpusdb.languages.pack import differ
from corpusdb.store.manifest import Manifest, check_name
from corpusdb.tagging.tag import bring_up_to_date, tag
from corpusdb.training.staleness import warn_if_outgrown, warn_if_stale
from corpusdb.training.train import options_for, train


def model_name(options: RunOptions) -> str:
    return check_name("model", options.model or options.method or methods.DEFAULT)


def check_method(manifest: Manifest, options: RunOptions) -> None:
    """Refuse a method that does not exist, or that is not the one of the model with this name."""
    name = model_name(options)
    method = options.method
    if not method:
        return
    if method not in methods.NAMES:
        raise unknown("method", method, methods.NAMES)
    model = manifest.models.get(name)
    if model and model.method != method and not options.retrain:
        raise UsageError(
            f'the model "{name}" was trained by {model.method}, not {method}. Choose another --model, '
            "or pass --retrain to replace it."
        )


def train_and_tag(job: Job, loader: Loader, options: RunOptions) -> None:
    """Bring one corpus up to date. `job` may be a copy of the loader's, with a summary of its own."""
    name = _model_for(job, options)
    _train_if_needed(job, loader, name, options)
    loader.read(name)
    tag(job, options.corpus, name)
    _update_other_models(job, options.corpus, name)
    warn_if_outgrown(job, name)


def _model_for(job: Job, options: RunOptions) -> str:
    """The model's name. One that the user has not named gets the language in it, if the plain one is another's."""
    name = model_name(options)
    lang = job.manifest.corpus(options.corpus).lang
    if options.model is None and _is_for_another_language(job, name, options):
        name = f"{name}-{lang}"
    if _is_for_another_language(job, name, options):
        own = job.manifest.model(name).lang
        raise UsageError(f'the model "{name}" is for {own}, not {lang}. Name a new one, such as --model {name}-{lang}.')
    return name


def _is_for_another_language(job: Job, name: str, options: RunOptions) -> bool:
    """A model that learned from this corpus alone may be retrained in its new language."""
    model = job.manifest.models.get(name)
    if not model or (options.retrain and model.corpora == [options.corpus]):
        return False
    return differ(model.lang, job.manifest.corpus(options.corpus).lang)


def _train_if_needed(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    job.summary.trained = False
    model = job.manifest.models.get(name)
    if model is None or (options.method and options.method != model.method):
        _train_new(job, loader, name, options)
    elif options.retrain or not all(map(job.is_intact, model.tables.values())):
        _train_again(job, loader, name, options)
    else:
        warn_if_stale(job, name)


def _train_new(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """From a sample if the input is large, so that it need be tokenised only once; else from all of it."""
    method = options.method
    if not method:
        method = name if name in methods.NAMES else methods.DEFAULT
    sample = None if options.retrain else first_sample(loader)
    if sample is None:
        loader.read(is_staging=True)
    train(job, name, method=method, corpora=[options.corpus], options=options_for(method, {}), sample=sample)


def _train_again(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """With the same method and options, on what is left of its corpora and, if asked to retrain, on this one."""
    model = job.manifest.model(name)
    corpora = [corpus for corpus in model.corpora if corpus in job.manifest.corpora]
    if options.retrain or not corpora:
        corpora.append(options.corpus)
    loader.read(is_staging=True)
    same_options = options_for(model.method, model.options)
    train(job, name, method=model.method, corpora=corpora, options=same_options, lang=options.lang or model.lang)


def _update_other_models(job: Job, corpus: str, name: str) -> None:
    """Every model that has tagged the corpus tags its new text too."""
    tokens = {}
    for other in sorted(job.manifest.corpus(corpus).tagged.keys() - {name}):
        with job.timed("tag"):
            tokens[other] = bring_up_to_date(job, corpus, other)
    if tokens:
        job.summary.also_tagged = tokens
