"""Training: run a method's learner on some corpora, and store its tables as a new version of a model."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from corpusdb import __version__, methods
from corpusdb.encoder import files as encoder_files
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, UsageError, require_file
from corpusdb.flags import flag_of
from corpusdb.languages.no_pack import lack_of_pack
from corpusdb.languages.pack import Pack, differ
from corpusdb.methods.auto import options as auto
from corpusdb.methods.common.options import Options
from corpusdb.methods.common.threads import in_threads
from corpusdb.store import checkpoints, runs
from corpusdb.store.files import File, fingerprint, write_table
from corpusdb.store.manifest import StoredModel
from corpusdb.store.shards import Shard
from corpusdb.tagging.tag import name_model, tag
from corpusdb.tagsets.maps import TagMap
from corpusdb.training import teachers
from corpusdb.training.staleness import checksums, gold_digests

if TYPE_CHECKING:
    from corpusdb.methods.common.model import LearnedModel
    from corpusdb.methods.common.training_data import TrainingData


def options_for(method: str, given: dict[str, Any]) -> Options:
    """Check a method's options. Files are stored by absolute path, so that retraining finds them from anywhere."""
    kind = methods.Method(method).Options
    given = {name: value for name, value in given.items() if value is not None}
    for name in given.keys() & set(kind.FILES):
        require_file(given[name], flag_of(name))
        given[name] = str(Path(given[name]).resolve())
    if Path(given.get("map", "")).is_file():  # or else it names a built-in map
        given["map"] = str(Path(given["map"]).resolve())
    if folder := given.get("encoder_folder"):
        given["encoder_folder"] = str(Path(folder).expanduser().resolve())
    try:
        return msgspec.convert(given, kind)
    except msgspec.ValidationError as error:
        raise UsageError(f"wrong option for {method}: {str(error).replace('`$.', '`')}.") from None


@dataclass(frozen=True, kw_only=True)
class _Plan:
    """All that decides what a model will be."""

    method: methods.Method
    options: Options
    corpora: list[str]
    shards: list[Shard]
    pack: Pack

    @property
    def given(self) -> dict[str, Any]:
        """The options, as a model stores them."""
        return msgspec.to_builtins(self.options)


def train(
    job: Job,
    name: str,
    *,
    method: str,
    corpora: Sequence[str],
    options: Options,
    lang: str | None = None,
    sample: list[Shard] | None = None,
) -> None:
    """Train a new version of the model `name`. With a `sample`, those shards stand in for the corpora's.

    Corpora that an earlier version had tagged are tagged again in the same commit, so versions never mix.
    """
    corpora = list(dict.fromkeys(corpora))
    shards = sample or [shard for corpus in corpora for shard in job.manifest.corpus(corpus).ordered_shards()]
    if not any(shard.size for shard in shards):
        raise UsageError(f"{', '.join(corpora) or 'an empty list'} has no tokens to learn from. Load some text first.")
    detected = job.manifest.corpus(corpora[0]).detected
    earlier = job.manifest.models.get(name)
    if isinstance(options, auto.Options):
        options = teachers.with_last_encoder(job, name, options)
        if options.encoder:
            encoder_files.check_machine(job.resources.memory)
        if options.encoder and detected and not lang:
            lang = teachers.language_for_encoder(detected)
        tokens = sum(shard.size for shard in shards)
        options = teachers.with_last_start(earlier, options, lang=lang or _language_of(job, corpora), tokens=tokens)
    pack = Pack(lang or _language_of(job, corpora))
    plan = _Plan(method=methods.Method(method), options=options, corpora=corpora, shards=shards, pack=pack)
    _check_named_corpora(job, plan.given)
    if detected and not lang and not methods.needs_no_pack(method, plan.given):
        raise CorpusdbError(lack_of_pack(detected))

    files = checksums(plan.given, options.FILES)
    key = _checkpoint_key(job, plan, files)
    with job.timed("train"):
        model = checkpoints.once(job.root, key, StoredModel, lambda: _learn(job, plan, key))
    job.spent_checkpoints.add(key)
    for file in model.tables.values():
        job.wrote(file)
    model.learned_from = files | gold_digests(job.manifest, plan.given)

    model.version = earlier.version + 1 if earlier else 1
    job.manifest.models[name] = model
    name_model(job, name)
    job.summary.trained = True
    job.summary.rules = model.tables["rules"].rows
    job.summary.words = model.words
    if earlier:
        _warn_of_dropped_options(job, name, earlier, options)
        _tag_again(job, name, has_changed=earlier.fingerprint != model.fingerprint)


def _language_of(job: Job, corpora: list[str]) -> str:
    """The language that the corpora share."""
    lang = job.manifest.corpus(corpora[0]).lang
    for other in corpora:
        if differ(lang, job.manifest.corpus(other).lang):
            raise UsageError(
                f'"{corpora[0]}" and "{other}" are in different languages. Train a model on each, or pass --lang.'
            )
    return lang


def _check_named_corpora(job: Job, given: dict[str, Any]) -> None:
    for option in ("gold", "order_on"):
        corpus = given.get(option)
        if corpus and corpus not in job.manifest.corpora:
            raise UsageError(
                f'{flag_of(option)} names "{corpus}", which is no corpus here. Load it, or `train` without it.'
            )


def _checkpoint_key(job: Job, plan: _Plan, files: dict[str, str]) -> str:
    """Options can name further corpora, so the key covers all that the warehouse has."""
    contents = {name: (list(corpus.shards), corpus.compared) for name, corpus in job.manifest.corpora.items()}
    learner = [__version__, plan.method.name, plan.given, files, plan.pack.lang, plan.pack.digest]
    text = [plan.corpora, contents, [shard.name for shard in plan.shards]]
    return f"train-{fingerprint(learner, text)}"


def learn_model(method: methods.Method, data: "TrainingData", options: Options) -> "LearnedModel":
    """Run a method's learner, and then those of lemmas and features. It closes the data's database."""
    # Imported here: a run that does not train should not pay for them.
    from corpusdb.languages import spellings
    from corpusdb.training import annotators

    with data.db:
        learned = method.learn(data, options)
        if letters := spellings.letters_of(data.pack):
            learned.settings["letters"] = [list(pair) for pair in letters]
        annotators.learn(learned, data, method)
    return learned


def _learn(job: Job, plan: _Plan, key: str) -> StoredModel:
    """Learn a model, add what every model has besides, and write the tables."""
    from corpusdb.languages import treebank_tokeniser
    from corpusdb.training.data import ShardData

    started = time.monotonic()
    pack = plan.pack
    data = ShardData(job, plan.shards, pack, key)
    learned = learn_model(plan.method, data, plan.options)
    if tag_map := learned.settings.get("tag_map"):
        learned.tables["tag_maps"] = TagMap.load(tag_map).table()
    gold_tokeniser = None
    if data.gold_tokens is not None and not pack.settings:
        gold_tokeniser = treebank_tokeniser.learned_rules(pack.tokeniser, data.gold_tokens)
    return StoredModel(
        method=plan.method.name,
        version=1,
        lang=pack.lang,
        corpora=plan.corpora,
        options=plan.given,
        settings=learned.settings,
        tables=_write_tables(job, learned),
        tags=learned.tags,
        tokeniser=msgspec.to_builtins(gold_tokeniser or pack.tokeniser),
        has_gold_tokeniser=gold_tokeniser is not None,
        columns=[column.stored_name for column in plan.method.Tagger.columns_of(learned)],
        tokens=data.tokens,
        words=learned.tables["lexicon"]["word"].n_unique(),
        trained_at=runs.now(),
        seconds=round(time.monotonic() - started, 3),
    )


def _write_tables(job: Job, learned: "LearnedModel") -> dict[str, File]:
    from corpusdb.methods.common.carried import FOLDED_FORMS
    from corpusdb.methods.common.model import DICTIONARY

    tables = learned.stored_tables()

    def write(name: str) -> File:
        has_distinct_rows = name in (DICTIONARY, FOLDED_FORMS)
        return write_table(job.root, "models", tables[name], repetitive=not has_distinct_rows)

    return dict(zip(tables, in_threads(write, tables, job.resources.workers), strict=True))


def _warn_of_dropped_options(job: Job, name: str, earlier: StoredModel, options: Options) -> None:
    """Name each option that the last version was given, and that is now back at its default."""
    values = msgspec.to_builtins(options)
    earlier_kind = methods.Method(earlier.method).Options
    for option, value in earlier.options.items():
        is_dropped = values.get(option) != value and not _was_given(type(options), values, option)
        if is_dropped and option not in teachers.OPTION_NAMES and _was_given(earlier_kind, earlier.options, option):
            job.warn(f'the last version of "{name}" had {flag_of(option)} {value}, and this one has not')


def _was_given(kind: type[Options], values: dict[str, Any], option: str) -> bool:
    """Whether an option would be otherwise if it were left out. Its default may depend on the other options."""
    others = {name: value for name, value in values.items() if name != option and name in kind.__struct_fields__}
    try:
        without = kind(**others)
    except UsageError:  # the others do not go with its default
        return True
    return values.get(option) not in (None, getattr(without, option, None))


def _tag_again(job: Job, name: str, has_changed: bool) -> None:
    """Bring each corpus that the model's last version had tagged up to the new one."""
    for corpus_name, corpus in job.manifest.corpora.items():
        if name in corpus.tagged:
            if has_changed:
                corpus.tagged[name] = {}
            tag(job, corpus_name, name)
