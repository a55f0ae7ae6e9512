"""Comparing the inputs with what a corpus holds: which files are new, changed, moved or gone."""

import itertools
import os
from collections import defaultdict
from functools import partial

import pyarrow as pa

from corpusdb import formats
from corpusdb.engine.executors import checkpoint
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError
from corpusdb.formats.common.survey import Survey, survey
from corpusdb.inputs.discovery import STDIN, Found, check_unchanged
from corpusdb.languages.pack import Pack
from corpusdb.pipeline.retiring import retire
from corpusdb.pipeline.settings import LoadSettings
from corpusdb.pipeline.sharding import Pending, bundles
from corpusdb.store.files import write_table
from corpusdb.store.manifest import Corpus, Source

MAX_REPORTED_GUESSES = 20
_MARKUP = (".html", ".htm", ".xml")
_SKIPPED = Survey(formats.RUNNING_TEXT.name, "utf-8", False, 0, "")


class Changes:
    def __init__(self, job: Job, corpus: Corpus, settings: LoadSettings) -> None:
        self.job, self.corpus, self.settings = job, corpus, settings
        self.tokeniser = Pack(corpus.lang).tokeniser_version
        self.sources = {source.key: source for source in corpus.sources}
        broken = [shard for shard in corpus.shards.values() if not all(map(job.is_sound, shard.files()))]
        self.damaged = {number for shard in broken for number in shard.sources}
        self.changed = False

    def apply(self, files: list[Found]) -> list[Pending]:
        """Register the files, take what is outdated out of the corpus, and return those that must be read."""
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
        retire(self.job, self.corpus, outdated)
        table = self.corpus.source_table
        if self.changed or outdated or not table or not self.job.is_sound(table):
            self.corpus.source_table = self.job.wrote(write_table(self.job.root, "sources", _source_table(self.corpus)))
        self.job.add(files_loaded=len(pending), files_unchanged=len(files) - len(pending), files_pruned=len(pruned))
        return pending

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
        groups = list(bundles(sizes, self.job.resources.shard_bytes))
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
            pending.append(Pending(number, found, facts, options, fault))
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


def _is_gone(source: Source) -> bool:
    return not source.path.startswith(STDIN) and not os.path.exists(source.path)  # noqa: PTH110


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
