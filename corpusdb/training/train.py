"""Training: run a method's learner on some corpora, and store its tables as a new version of a model."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from corpusdb import __version__, methods
from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack, differ
from corpusdb.languages.tagsets import TagMap
from corpusdb.methods.common.options import Options
from corpusdb.store import checkpoints, runs
from corpusdb.store.files import fingerprint, write_table
from corpusdb.store.manifest import Shard, StoredModel
from corpusdb.tagging.tag import tag
from corpusdb.training.staleness import checksums, gold_digests


def options_for(method: str, given: dict[str, Any]) -> Options:
    """Check a method's options. Files are stored by absolute path, so that retraining finds them from anywhere."""
    kind = methods.Method(method).Options
    given = {name: value for name, value in given.items() if value is not None}
    for name in given.keys() & set(kind.FILES):
        if not Path(given[name]).is_file():
            raise UsageError(f"{given[name]}: no such file. Check --{name.replace('_', '-')}.")
        given[name] = str(Path(given[name]).resolve())
    if Path(given.get("map", "")).is_file():
        given["map"] = str(Path(given["map"]).resolve())
    try:
        return msgspec.convert(given, kind)
    except msgspec.ValidationError as error:
        raise UsageError(f"wrong option for {method}: {str(error).replace('`$.', '`')}.") from None


def train(
    job: Job,
    name: str,
    method: str,
    corpora: Sequence[str],
    options: Options,
    lang: str | None,
    sample: list[Shard] | None = None,
) -> None:
    """Corpora that an earlier version had tagged are tagged again in the same commit, so versions never mix.

    With a `sample`, those shards stand in for the corpora's.
    """
    corpora = list(dict.fromkeys(corpora))
    shards = sample or [shard for corpus in corpora for shard in job.manifest.corpus(corpus).ordered_shards()]
    if not any(shard.size for shard in shards):
        raise UsageError(f"{', '.join(corpora) or 'an empty list'} has no tokens to learn from. Load some text first.")
    pack = Pack(lang or job.manifest.corpus(corpora[0]).lang)
    for other in corpora:
        if differ(pack.lang, job.manifest.corpus(other).lang) and not lang:
            raise UsageError(
                f'"{corpora[0]}" and "{other}" are in different languages. Train a model on each, or pass --lang.'
            )
    given = msgspec.to_builtins(options)
    for flag in ("gold", "order_on"):
        if given.get(flag) and given[flag] not in job.manifest.corpora:
            raise UsageError(
                f'--{flag.replace("_", "-")} names "{given[flag]}", which is no corpus here. Load it, or '
                "`train` without it."
            )
    files = checksums(given, options.FILES)
    # Options can    # Options can name further corpora, so the key covers them all.
    contents = {corpus: (list(stored.shards), stored.compared) for corpus, stored in job.manifest.corpora.items()}
    key = "train-" + fingerprint(
        __version__, method, corpora, given, files, pack.lang, pack.digest, contents, [s.name for s in shards]
    )

    def learn() -> StoredModel:
        # Imported here: a run that does not train should not pay for them.
        from corpusdb.languages import treebank_tokeniser
        from corpusdb.methods.common.tagger import WORD_ANNOTATORS
        from corpusdb.training.data import ShardData

        started, data = time.monotonic(), ShardData(job, shards, pack, key)
        with data.db:
            learned = methods.Method(method).learn(data, options)
        for annotator in WORD_ANNOTATORS:
            annotator.learn(learned, data)
        if tag_map := learned.settings.get("tag_map"):
            learned.tables["tag_maps"] = TagMap.load(tag_map).table()
        gold = data.gold_tokens
        own_rules = None if gold is None or pack.settings else treebank_tokeniser.learned_rules(pack.tokeniser, gold)
        return StoredModel(
            method=method,
            version=1,
            lang=pack.lang,
            corpora=list(corpora),
            options=given,
            settings=learned.settings,
            tables={table: write_table(job.root, "models", rows.to_arrow()) for table, rows in learned.tables.items()},
            tags=learned.tags,
            tokeniser=msgspec.to_builtins(own_rules or pack.tokeniser),
            has_gold_tokeniser=own_rules is not None,
            columns=[column.stored_name for column in methods.Method(method).Tagger.columns_of(learned)],
            tokens=data.tokens,
            words=learned.tables["lexicon"]["word"].n_unique(),
            trained_at=runs.now(),
            seconds=round(time.monotonic() - started, 3),
        )

    with job.timed("train"):
        model = checkpoints.once(job.root, key, StoredModel, learn)
    job.spent_checkpoints.add(key)
    for file in model.tables.values():
        job.wrote(file)
    earlier = job.manifest.models.get(name)
    model.learned_from = files | gold_digests(job.manifest, given)
    usual = msgspec.to_builtins(type(options)())
    for flag, value in earlier.options.items() if earlier else []:
        if value != usual.get(flag) and given.get(flag) == usual.get(flag) and value is not None:
            job.warn(f'the last version of "{name}" had --{flag.replace("_", "-")} {value}, and this one has not')
    model.version = earlier.version + 1 if earlier else 1
    job.manifest.models[name] = model
    job.summary |= {"model": name, "method": method, "version": model.version, "trained": True}
    job.summary |= {"rules": model.tables["rules"].rows, "words": model.words}
    for corpus_name, corpus in job.manifest.corpora.items():
        if earlier and name in corpus.tagged:
            if earlier.fingerprint != model.fingerprint:
                corpus.tagged[name] = {}
            tag(job, corpus_name, name)
