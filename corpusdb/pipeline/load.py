"""Loading: compare the inputs with what the corpus holds, and read only what is new or changed."""

import itertools
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from functools import partial
from typing import Any

import pyarrow as pa

from corpusdb import formats
from corpusdb.engine.executors import checkpoint
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError, UsageError
from corpusdb.formats.common.survey import Survey, survey
from corpusdb.inputs.discovery import STDIN, Found, check_unchanged, discover
from corpusdb.languages.pack import Pack, differ, resolve
from corpusdb.pipeline import sharding
from corpusdb.pipeline.sharding import LoadTask, Pending
from corpusdb.store.files import write_table
from corpusdb.store.manifest import Corpus, Source
from corpusdb.text import encodings
from corpusdb.text.tokeniser import Tokeniser

MAX_STRIPES = 16  # every stripe streams through the whole file, so more would gain nothing
MAX_FILES_PER_TASK = 5_000
MAX_REPORTED_GUESSES = 20
_MARKUP = (".html", ".htm", ".xml")
_SKIPPED = Survey(formats.RUNNING_TEXT.name, "utf-8", False, 0, "")


@dataclass
class LoadSettings:
    lang: str | None
    options: dict[str, str]  # format, text_column, …
    encodings: list[tuple[str, str]]  # (file pattern, encoding); the empty pattern matches every file, and comes first
    skip: bool
    prune: bool

    @classmethod
    def of(cls, given: dict[str, Any]) -> "LoadSettings":
        """From the options of `Warehouse.load`, checked."""
        lang, on_error, prune = given.pop("lang", None), given.pop("on_error", "fail"), given.pop("prune", False)
        named = given.pop("encoding", None) or []
        pairs = [text.rpartition("=") for text in ([named] if isinstance(named, str) else named)]
        checked = sorted(((pattern, encodings.canonical(name)) for pattern, _, name in pairs), key=lambda p: bool(p[0]))
        if wrong := sorted(given.keys() - set(formats.OPTIONS)):
            raise UsageError(f'loading has no option "{wrong[0]}".')
        if on_error not in ("fail", "skip"):
            raise UsageError(f'--on-error is fail or skip, not "{on_error}".')
        options = {name: value for name, value in given.items() if value is not None}
        if "format" in options:
            formats.reader(options["format"])
        return cls(lang and resolve(lang), options, checked, on_error == "skip", prune)

    def options_for(self, found: Found, known: Source | None) -> dict[str, str]:
        """What the user once said about a file holds until they say something else."""
        options = (known.options if known else {}) | self.options
        for pattern, encoding in self.encodings:
            if not pattern or _matches(found, pattern):
                options["encoding"] = encoding
        return options

    def check_patterns(self, files: list[Found]) -> None:
        for pattern, _ in self.encodings:
            if pattern and not any(_matches(found, pattern) for found in files):
                raise UsageError(f'--encoding names "{pattern}", which matches no input file. Check the pattern.')


def _matches(found: Found, pattern: str) -> bool:
    return pattern == found.file.name or fnmatch(found.key, f"*/{pattern}") or found.key == os.path.realpath(pattern)


def load(job: Job, name: str, inputs: Sequence[str], settings: LoadSettings) -> None:
    with job.timed("load"):
        files = discover(inputs, job.root, job.scratch)
        if not files and name not in job.manifest.corpora:
            raise UsageError(f"no files in {', '.join(inputs) or 'the input'}. Check the path.")
        settings.check_patterns(files)
        corpus = job.manifest.corpora.setdefault(name, Corpus(settings.lang or "en"))
        if differ(corpus.lang, settings.lang or corpus.lang) and {s.key for s in corpus.sources} - {
            f.key for f in files
        }:
            raise UsageError(
                f'the corpus "{name}" holds text in {corpus.lang}. Put {settings.lang} in a corpus of its '
                "own, with --corpus."
            )
        corpus.lang = settings.lang or corpus.lang
        _Loader(job, corpus, settings).run(files)
        job.summary |= {
            "corpus": name,
            "documents": corpus.documents,
            "sentences": corpus.sentences,
            "tokens": corpus.tokens,
        }


class _Loader:
    def __init__(self, job: Job, corpus: Corpus, settings: LoadSettings) -> None:
        self.job, self.corpus, self.settings = job, corpus, settings
        self.pack = Pack(corpus.lang)
        self.tokeniser = self.pack.tokeniser_version
        self.sources = {source.key: source for source in corpus.sources}
        broken = [shard for shard in corpus.shards.values() if not all(map(job.is_sound, shard.files()))]
        self.damaged = {number for shard in broken for number in shard.sources}
        self.changed = False

    def run(self, files: list[Found]) -> None:
        listed = {found.key for found in files}
        archives = {found.path for found in files if found.file.member}
        vanished = [s for s in self.corpus.sources if s.key not in listed and (s.path in archives or _is_gone(s))]
        pending = self._pending(files, vanished)
        pruned = [source for source in vanished if source.key not in listed] if self.settings.prune else []
        for source in pruned:
            del self.sources[source.key]
        outdated = {file.number for file in pending} | {source.number for source in pruned}
        if lost := [source.key for source in self.sources.values() if source.number in self.damaged - outdated]:
            raise CorpusdbError(
                f"a damaged shard holds {lost[0]}, which is not among the inputs. Name that file too or, if it is gone "
                "for good, pass --prune."
            )
        self.corpus.sources = sorted(self.sources.values(), key=lambda source: source.number)
        self._retire(outdated)
        self._read(pending)
        for tagged in self.corpus.tagged.values():
            for name in tagged.keys() - self.corpus.shards.keys():
                del tagged[name]
        table = self.corpus.source_table
        if self.changed or outdated or not table or not self.job.is_sound(table):
            self.corpus.source_table = self.job.rebuilt(
                write_table(self.job.root, "sources", _source_table(self.corpus))
            )
        self.job.add(files_loaded=len(pending), files_unchanged=len(files) - len(pending), files_pruned=len(pruned))

    def _is_current(self, source: Source, options: dict[str, str]) -> bool:
        return source.options == options and source.tokeniser == self.tokeniser and source.number not in self.damaged

    def _pending(self, files: list[Found], vanished: list[Source]) -> list[Pending]:
        """Survey the files that may have changed, register them, and return those that must be read."""
        doubtful = []
        for found in files:
            known = self.sources.get(found.key)
            options = self.settings.options_for(found, known)
            if not (known and known.stamp == found.stamp and self._is_current(known, options)):
                doubtful.append((found, options))
        sizes = [found.stamp[0] for found, _ in doubtful]
        groups = list(_bundles(sizes, self.job.resources.shard_bytes))
        tasks = [doubtful[group] for group in groups]
        surveys = self.job.map(
            "checking", partial(_survey_all, self.settings.skip), tasks, [sum(sizes[g]) for g in groups]
        )

        moved_from = defaultdict(list)
        for source in reversed(vanished):
            moved_from[source.digest].append(source)
        pending = []
        for (found, options), (facts, fault) in zip(doubtful, itertools.chain(*surveys), strict=True):
            self.changed = True
            known = self.sources.get(found.key)
            if not known and not fault and moved_from[facts.digest]:  # the same content under a new path
                known = self.sources.pop(moved_from[facts.digest].pop().key)
                known.path, known.member = found.path, found.file.member
                self.sources[found.key] = known
                if (options := self.settings.options_for(found, known)) != self.settings.options_for(found, None):
                    [(facts, fault)] = _survey_all(self.settings.skip, [(found, options)])
            if known and not fault and known.digest == facts.digest and self._is_current(known, options):
                known.stamp = found.stamp
                continue
            number = known.number if known else self.corpus.next_source
            self.corpus.next_source += not known
            self.sources[found.key] = Source(
                number, found.path, found.stamp, facts.digest, facts.format, facts.encoding, self.tokeniser,
                found.file.member, facts.guessed, options,
            )  # fmt: skip
            pending.append(Pending(number, found, facts, fault))
        self._report_guesses([file for file in pending if file.survey.guessed])
        for file in [
            f for f in pending if f.survey.format == formats.RUNNING_TEXT.name and f.found.key.lower().endswith(_MARKUP)
        ][:1]:
            self.job.reporter.warn(f"{file.found.file.name} is read as running text, markup and all")
        return sorted(pending, key=lambda file: file.number)

    def _report_guesses(self, guessed: list[Pending]) -> None:
        warn = self.job.reporter.warn
        for file in guessed[:MAX_REPORTED_GUESSES]:
            warn(f"{file.found.file.name} is not UTF-8; read as {file.survey.encoding}, which is a guess")
        if guessed:
            warn(f"{len(guessed)} guessed encodings are in the sources view. Override one with --encoding FILE=NAME.")

    def _retire(self, outdated: set[int]) -> None:
        """Take the outdated sources out of the shards that hold them."""
        trimmed = []
        for name, shard in list(self.corpus.shards.items()):
            if not outdated.isdisjoint(shard.sources):
                del self.corpus.shards[name]
                if kept := [number for number in shard.sources if number not in outdated]:
                    trimmed.append((shard, kept))
        sizes = [shard.tokens.rows for shard, _ in trimmed]
        results = self.job.map("removing", partial(sharding.without_sources, self.job.root), trimmed, sizes)
        renamed = {old.name: new.name for (old, _), new in zip(trimmed, results, strict=True)}
        self.corpus.shards |= {shard.name: shard for shard in results}
        for source in self.corpus.sources if renamed else []:
            source.shards = [renamed.get(name, name) for name in source.shards]

    def _read(self, pending: list[Pending]) -> None:
        plans = list(self._plan(pending))
        tasks = [task for stripes in plans for task in stripes]
        results = iter(self.job.map("loading", sharding.load_shards, tasks, [_weight(task) for task in tasks]))
        by_number = {source.number: source for source in self.corpus.sources}
        self.job.add(tokens_loaded=0, rejects=0)
        for stripes in plans:
            parts = {number: loaded for _ in stripes for number, loaded in next(results).items()}
            for _, loaded in sorted(parts.items()):
                shard, name = loaded.shard, loaded.shard.name
                self.corpus.shards[name] = shard
                for number in shard.sources:
                    by_number[number].shards.append(name)
                for file in shard.files():
                    self.job.rebuilt(file)
                self.job.spent_receipts |= {loaded.receipt, f"{loaded.receipt}-end"}
                self.job.add(tokens_loaded=shard.tokens.rows, rejects=shard.rejects.rows if shard.rejects else 0)

    def _plan(self, pending: list[Pending]) -> Iterator[list[LoadTask]]:
        """Pack small files together, and share a file among workers where it would otherwise hold the job up."""
        size, total = self.job.resources.shard_bytes, sum(file.survey.size for file in pending)

        def kind(file: Pending) -> tuple[bool, str, dict[str, str]]:
            options = self.sources[file.found.key].options
            return not file.fault, file.survey.format, {k: v for k, v in options.items() if k != "encoding"}

        for (_, _, options), alike in itertools.groupby(pending, kind):
            files = list(alike)
            for group in _bundles([file.survey.size for file in files], size):
                task = LoadTask(
                    self.job.root, files[group], Tokeniser(self.pack.tokeniser), options, self.settings.skip, size
                )
                fair_share = round(self.job.executor.workers * _weight(task) / max(1, total))
                stripes = max(1, min(fair_share, _weight(task) // (2 * size), MAX_STRIPES))
                yield [replace(task, stripe=stripe, stripes=stripes) for stripe in range(stripes)]


def _weight(task: LoadTask) -> int:
    return sum(file.survey.size for file in task.files) // task.stripes


def _is_gone(source: Source) -> bool:
    return not source.path.startswith(STDIN) and not os.path.exists(source.path)  # noqa: PTH110


def _bundles(sizes: list[int], limit: int) -> Iterator[slice]:
    """Runs of consecutive items that fit the limit together; a larger item stands alone."""
    first, total = 0, 0
    for at, size in enumerate(sizes):
        if at > first and (total + size > limit or at - first >= MAX_FILES_PER_TASK):
            yield slice(first, at)
            first, total = at, 0
        total += size
    if sizes:
        yield slice(first, len(sizes))


def _survey_all(skip: bool, files: list[tuple[Found, dict[str, str]]]) -> list[tuple[Survey, InputError | None]]:
    results: list[tuple[Survey, InputError | None]] = []
    for found, options in files:
        checkpoint()
        try:
            results.append((survey(found.file, options, skip), None))
        except InputError as fault:
            check_unchanged(found)
            if not skip:
                raise
            results.append((_SKIPPED, fault))
    return results


def _source_table(corpus: Corpus) -> pa.Table:
    rows = [(s.number, s.key, s.format, s.encoding, s.guessed, s.stamp[0], s.digest) for s in corpus.sources]
    text, number = pa.string(), pa.int64()
    kinds = {
        "number": number,
        "source": text,
        "format": text,
        "encoding": text,
        "guessed": pa.bool_(),
        "bytes": number,
        "digest": text,
    }
    return pa.table([[row[n] for row in rows] for n in range(len(kinds))], schema=pa.schema(kinds))
