"""Which model tags a run's corpus, and whether it must be trained first."""

from corpusdb import methods
from corpusdb.encoder import files as encoder_files
from corpusdb.engine.job import Job
from corpusdb.errors import UsageError, unknown
from corpusdb.ingest.loader import Loader
from corpusdb.ingest.options import RunOptions
from corpusdb.ingest.running.first_sample import first_sample
from corpusdb.languages.pack import differ, differ_as_codes
from corpusdb.methods.auto.options import FROM_READY
from corpusdb.store.manifest import Manifest, check_name
from corpusdb.tagging.tag import bring_up_to_date, tag
from corpusdb.training import teachers
from corpusdb.training.staleness import warn_if_outgrown, warn_if_stale
from corpusdb.training.train import options_for, train


def model_name(options: RunOptions) -> str:
    return check_name("model", options.model or options.method or methods.DEFAULT)


def check_method(manifest: Manifest, options: RunOptions) -> None:
    """Refuse a method that does not exist, is not the one of the model with this name, or lacks the options."""
    name = model_name(options)
    method = options.method
    if options.for_encoder():
        usual = manifest.models[name].method if name in manifest.models else _method_of(name)
        _check_encoder(method or usual, options)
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


def _check_encoder(method: str, options: RunOptions) -> None:
    if method != methods.DEFAULT:
        raise UsageError(f"the encoder teaches only {methods.DEFAULT}, not {method}. Leave --encoder out.")
    options_for(method, options.for_encoder())


def _method_of(name: str) -> str:
    """The method of a new model, if the user has not named one."""
    return name if name in methods.NAMES else methods.DEFAULT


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
    corpus = job.manifest.corpus(options.corpus)
    lang = corpus.detected or corpus.lang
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
    corpus = job.manifest.corpus(options.corpus)
    if name in corpus.tagged or options.lang == model.lang:
        return differ(model.lang, corpus.lang)
    lang = corpus.detected or corpus.lang
    has_own_model = f"{name}-{lang}" in corpus.tagged
    if options.for_encoder() or model.options.get("encoder") or has_own_model:  # then a code with no pack counts too
        return differ_as_codes(model.lang, lang)
    return differ(model.lang, corpus.lang)


def _train_if_needed(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    job.summary.trained = False
    model = job.manifest.models.get(name)
    if model is None or (options.method and options.method != model.method):
        _train_new(job, loader, name, options)
    elif options.retrain or not all(map(job.is_intact, model.tables.values())):
        _train_again(job, loader, name, options)
    else:
        warn_if_stale(job, name)
        _warn_of_unused_flags(job, name, options)


def _warn_of_unused_flags(job: Job, name: str, options: RunOptions) -> None:
    """Those for training, where the model exists and is otherwise."""
    model = job.manifest.model(name)
    wants_encoder = bool(options.for_encoder()) or options.encoder
    for teacher, is_wanted, was_used in [
        ("the encoder", wants_encoder, bool(model.options.get("encoder"))),
        ("the ready model", options.ready, FROM_READY in model.settings),
    ]:
        if is_wanted is not None and is_wanted != was_used:
            how = "with" if was_used else "without"
            job.warn(f'the model "{name}" was trained {how} {teacher}. Pass --retrain to train it again.')


def _train_new(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """From a sample if the input is large, so that it need be tokenised only once; else from all of it."""
    method = options.method or _method_of(name)
    if options.for_encoder():
        encoder_files.check_machine(job.resources.memory)  # before the text is read, which may take long
    sample = None if options.retrain else first_sample(loader)
    if sample is None:
        loader.read(is_staging=True)
    given = options.for_encoder()
    corpus = job.manifest.corpus(options.corpus)
    may_start_ready = method == methods.DEFAULT and options.ready is not False and sample is None
    if may_start_ready and teachers.suits_ready_model(corpus.detected or corpus.lang, corpus.tokens):
        job.reporter.say(f'the text is small, so "{name}" starts from the ready model, unless you pass --no-ready')
        given["ready"] = True
    train(job, name, method=method, corpora=[options.corpus], options=options_for(method, given), sample=sample)


def _train_again(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """With the same method and options, on what is left of its corpora and, if asked to retrain, on this one."""
    model = job.manifest.model(name)
    corpora = [corpus for corpus in model.corpora if corpus in job.manifest.corpora]
    if options.retrain or not corpora:
        corpora.append(options.corpus)
    loader.read(is_staging=True)
    lang = options.lang or model.lang
    given = {option: value for option, value in model.options.items() if option not in teachers.OPTION_NAMES}
    if model.method == methods.DEFAULT:
        given |= options.for_encoder() or {"encoder": options.encoder}
        if options.ready is not None:
            tokens = sum(job.manifest.corpus(corpus).tokens for corpus in set(corpora))
            given["ready"] = options.ready and teachers.suits_ready_model(lang, tokens)
    train(job, name, method=model.method, corpora=corpora, options=options_for(model.method, given), lang=lang)


def _update_other_models(job: Job, corpus: str, name: str) -> None:
    """Every model that has tagged the corpus tags its new text too."""
    tokens = {}
    for other in sorted(job.manifest.corpus(corpus).tagged.keys() - {name}):
        with job.timed("tag"):
            tokens[other] = bring_up_to_date(job, corpus, other)
    if tokens:
        job.summary.also_tagged = tokens
