"""Comparing the inputs with what a corpus holds: which files are new, changed, moved, faulty or gone."""

from collections import defaultdict
from contextlib import suppress

import pyarrow as pa

from corpusdb import formats
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError
from corpusdb.formats.sniffing import FileProfile
from corpusdb.ingest.language import DEFAULT, tokeniser_of
from corpusdb.ingest.options import LoadSettings
from corpusdb.ingest.removal import retire
from corpusdb.ingest.sharding import Pending
from corpusdb.ingest.sniffing import Sniffer
from corpusdb.inputs.discovery import Found, Listing, is_gone
from corpusdb.inputs.exports import Exports
from corpusdb.store.files import write_table
from corpusdb.store.manifest import Corpus, Skipped, Source
from corpusdb.text.encodings import usual_for

MAX_NAMED = 20  # files in one kind of warning
_CUT_OFF = "cut off inside its last record. Fetch it again, or end that line."
_SOURCES = pa.schema(
    {
        "number": pa.int64(),
        "source": pa.string(),
        "format": pa.string(),
        "encoding": pa.string(),
        "guessed": pa.bool_(),
        "bytes": pa.int64(),
        "digest": pa.string(),
        "label": pa.string(),
    }
)
_SKIPPED = pa.schema({"file": pa.string(), "line": pa.int64(), "reason": pa.string()})


class Changes:
    def __init__(self, job: Job, corpus: Corpus, settings: LoadSettings, listing: Listing) -> None:
        self.job, self.corpus, self.settings, self.listing = job, corpus, settings, listing
        cutting, self.tokeniser = tokeniser_of(corpus)
        likely = usual_for(settings.lang or (corpus.lang if corpus.sources and corpus.lang != DEFAULT else None))
        self.surveying = Sniffer(cutting, settings.skip, job.resources.window_bytes, likely)
        self.sources = {source.key: source for source in corpus.sources}
        broken = [shard for shard in corpus.shards.values() if not all(map(job.is_intact, shard.files()))]
        self.damaged = {number for shard in broken for number in shard.sources}
        self.faults = dict(listing.faults)
        self.changed = False

    def apply(self, has_moved: bool) -> list[Pending]:
        """Register the files, take what is outdated out of the corpus, and return those that must be read."""
        if self.faults and not self.settings.skip:
            raise next(iter(self.faults.values()))
        files = self._without_exports()
        pending = self._pending(files)
        pruned = self._vanished() if self.settings.prune else []
        # Format 1 kept a skipped file as a source with no digest.
        dropped = pruned + [source for key, source in self.sources.items() if key in self.faults and not source.digest]
        outdated = {file.number for file in pending} | {self.sources.pop(source.key).number for source in dropped}
        if lost := [source.key for source in self.sources.values() if source.number in self.damaged - outdated]:
            raise CorpusdbError(
                f"a damaged shard holds {lost[0]}, which is not among the readable inputs. Name that file too or, if "
                "it is gone for good, pass --prune."
            )
        self.corpus.sources = sorted(self.sources.values(), key=lambda source: source.number)
        retire(self.job, self.corpus, outdated)
        table = self.corpus.source_table
        if self.changed or has_moved or outdated or not table or not self.job.is_intact(table):
            self._store_sources()
        self._store_skipped()
        unchanged = sum(found.key not in self.faults for found in files) - len(pending)
        self.job.add(files_loaded=len(pending), files_unchanged=unchanged, files_pruned=len(pruned))
        self.job.add(rejects=len(self.faults))
        return pending

    def _without_exports(self) -> list[Found]:
        exports, files, passed = Exports(self.job.root), list[Found](), list[Found]()
        for key, found in self.listing.files.items():
            is_export = not found.is_named and key not in self.sources and exports.has(found.file.path, found.stamp)
            (passed if is_export else files).append(found)
        others = list(self.listing.passed_over.values())
        if others:
            more = f", and {len(others) - MAX_NAMED:,} more" * (len(others) > MAX_NAMED)
            self.job.reporter.say(f"passed over as hidden, excluded or not text: {', '.join(others[:MAX_NAMED])}{more}")
        self.job.summary["passed_over"] = [*(found.file.name for found in passed), *others][:MAX_NAMED]
        for found in passed[:MAX_NAMED]:
            self.job.warn(f"{found.file.name} is passed over, as this warehouse exported it. Name it to load it.")
        self.job.add(files_passed_over=len(passed) + len(others))
        return files

    def _is_current(self, source: Source, options: dict[str, str]) -> bool:
        is_intact = bool(source.digest) and source.number not in self.damaged
        return is_intact and source.options == options and source.tokeniser == self.tokeniser

    def _is_listed(self, key: str) -> bool:
        return key in self.listing.files or key in self.faults

    def _has_vanished(self, source: Source) -> bool:
        is_excluded = any(
            f"{source.key}/".startswith(f"{key}/") for key in self.listing.passed_over if self.settings.exclude
        )
        return is_excluded or source.path in self.listing.archives or is_gone(source.path)

    def _vanished(self) -> list[Source]:
        for folder, fault in self.listing.faults.items():
            if any(key.startswith(f"{folder}/") for key in self.sources):
                raise CorpusdbError(f"{fault} Until then, --prune cannot tell which of its files are gone.")
        return [s for key, s in self.sources.items() if key not in self.listing.files and self._is_prunable(s)]

    def _is_prunable(self, source: Source) -> bool:
        return is_gone(source.path) if source.key in self.faults else self._has_vanished(source)

    def _pending(self, files: list[Found]) -> list[Pending]:
        """Survey the files that may have changed, register them, and return those that must be read."""
        doubtful = []
        for found in files:
            known = self.sources.get(found.key)
            options = self.settings.options_for(found, known)
            if not (known and known.stamp == found.stamp and self._is_current(known, options)):
                doubtful.append((found, options))
        unlisted = defaultdict(list)
        for key, source in self.sources.items():
            if not self._is_listed(key):
                unlisted[source.digest].append(source)
        pending, legacy = [], [source.encoding for source in self.sources.values() if source.guessed]
        for (found, options), facts in zip(doubtful, self.surveying.all(self.job, doubtful, legacy), strict=True):
            alike = unlisted[facts.digest] if isinstance(facts, FileProfile) and found.key not in self.sources else []
            if moved := self._follow(found, alike):
                remembered = self.settings.options_for(found, moved)
                facts, options = facts if remembered == options else self.surveying.one(found, remembered), remembered
            pending += self._register(found, facts, options)
        self._report(pending)
        return sorted(pending, key=lambda file: file.number)

    def _follow(self, found: Found, alike: list[Source]) -> Source | None:
        """If a source with the same content has vanished, this file is that one under a new path."""
        for source in alike:
            with suppress(CorpusdbError):
                if self._has_vanished(source):
                    alike.remove(source)
                    self.sources[found.key] = self.sources.pop(source.key)
                    if formats.by_suffix(source.key) != formats.by_suffix(found.key):
                        source.tokeniser = ""  # its new name asks for another format, so it is read again
                    source.path, source.member = found.path, found.file.member
                    source.label = source.label and found.label
                    return source
        return None

    def _register(self, found: Found, facts: FileProfile | InputError, options: dict[str, str]) -> list[Pending]:
        """A file that cannot be read leaves its source as it is, so the next run tries it again."""
        known = self.sources.get(found.key)
        if isinstance(facts, FileProfile) and facts.is_cut_off and known and known.digest not in ("", facts.digest):
            facts = InputError(found.file.name, None, _CUT_OFF)
        if isinstance(facts, InputError):
            self.faults[found.key] = facts
            return []
        self.changed = True
        if known and known.digest == facts.digest and self._is_current(known, options):
            known.stamp = found.stamp
            return []
        number = known.number if known else self.corpus.next_source
        self.corpus.next_source += not known
        label = (known and known.label) or found.label if formats.reader(facts.format).is_one_document else ""
        self.sources[found.key] = Source(
            number, found.path, found.stamp, facts.digest, facts.format, facts.encoding, self.tokeniser,
            found.file.member, facts.guessed, options, label=label,
        )  # fmt: skip
        return [Pending(number, found, facts, options)]

    def _report(self, pending: list[Pending]) -> None:
        warn, guessed = self.job.warn, [file for file in pending if file.profile.guessed]
        for note in [note for file in pending for note in file.profile.notes][:MAX_NAMED]:
            warn(note)
        if guessed:
            warn(f"{len(guessed)} guessed encodings are in the sources view. Override one with --encoding FILE=NAME.")
        for key, fault in list(self.faults.items())[:MAX_NAMED]:
            warn(f"skipped {fault}" + " Its last good version stays." * (key in self.sources))

    def _store_sources(self) -> None:
        rows = [
            (s.number, s.key, s.format, s.encoding, s.guessed, s.stamp[0], s.digest, s.label or None)
            for s in self.corpus.sources
        ]
        table = pa.table([[row[n] for row in rows] for n in range(len(_SOURCES))], schema=_SOURCES)
        self.corpus.source_table = self.job.wrote(write_table(self.job.root, "sources", table))

    def _store_skipped(self) -> None:
        """A file stays among the rejects until it has been read, or is gone."""
        corpus, skipped = self.corpus, {}
        for key, why in corpus.skipped.items():
            with suppress(CorpusdbError):
                if not self._is_listed(key) and not is_gone(key):
                    skipped[key] = why
        skipped |= {
            key: Skipped(fault.line, f"whole file skipped: {fault.reason}") for key, fault in self.faults.items()
        }
        if skipped != corpus.skipped or not corpus.skipped_table or not self.job.is_intact(corpus.skipped_table):
            rows = [{"file": key, "line": why.line, "reason": why.reason} for key, why in sorted(skipped.items())]
            table = pa.Table.from_pylist(rows, _SKIPPED)
            corpus.skipped_table = self.job.wrote(write_table(self.job.root, "rejects", table)) if rows else None
        corpus.skipped = skipped
