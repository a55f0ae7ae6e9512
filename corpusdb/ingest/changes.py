"""Comparing the inputs with what a corpus holds: which files are new, changed, moved, faulty or gone."""

from collections import defaultdict
from contextlib import suppress

from corpusdb import formats
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError
from corpusdb.formats.sniffing import FileProfile
from corpusdb.ingest import language, source_tables
from corpusdb.ingest.notes import MAX_NAMED
from corpusdb.ingest.option_checks import FileOptions
from corpusdb.ingest.options import LoadOptions
from corpusdb.ingest.removal import remove_sources
from corpusdb.ingest.sharding import PendingFile
from corpusdb.ingest.sniffing import Finding, Sniffer, Suspect
from corpusdb.inputs.discovery import Listing
from corpusdb.inputs.exports import Exports
from corpusdb.inputs.found import Found, is_gone
from corpusdb.store import migrations
from corpusdb.store.manifest import Corpus, Skipped, Source
from corpusdb.text.encodings import usual_for

_CUT_OFF = "cut off inside its last record. Fetch it again, or end that line."


class Changes:
    """Brings a corpus's list of sources into line with the inputs.

    A file whose stamp (size and times) is as it was is not opened. Any other is sniffed, and its checksum decides.
    """

    def __init__(self, job: Job, corpus: Corpus, options: LoadOptions, listing: Listing) -> None:
        """Note what the corpus holds now: its sources by key, and those whose shards are damaged."""
        self.job = job
        self.corpus = corpus
        self.options = options
        self.listing = listing
        self.file_options = FileOptions(options)
        self.tokeniser_version = language.tokeniser_version(corpus)
        self.sniffer = Sniffer(
            tokeniser=language.tokeniser_of(corpus),
            skip=options.skips_bad_input,
            allowance=job.resources.window_bytes,
            likely=usual_for(options.lang or language.known_language(corpus)),
        )
        self.sources = {source.key: source for source in corpus.sources}
        self.faults = dict(listing.faults)
        broken_shards = [shard for shard in corpus.shards.values() if not all(map(job.is_intact, shard.files()))]
        self.damaged = {number for shard in broken_shards for number in shard.sources}
        self._has_new_stamps = False

    def apply(self, has_moved: bool) -> list[PendingFile]:
        """Register the files, take what is outdated out of the corpus, and return those that must be read."""
        if self.faults and not self.options.skips_bad_input:
            raise next(iter(self.faults.values()))
        files = self._without_exports()
        pending = self._pending(files)
        self._warn_of_findings(pending)
        pruned = self._vanished() if self.options.prune else []
        dropped = self._drop(pruned)
        outdated = {file.number for file in pending} | dropped
        self._check_damage_is_mended(outdated)

        self.corpus.sources = sorted(self.sources.values(), key=lambda source: source.number)
        remove_sources(self.job, self.corpus, outdated)
        if self._has_new_stamps or has_moved or outdated or not self.job.is_intact(self.corpus.source_table):
            source_tables.store_sources(self.job, self.corpus)
        source_tables.store_skipped(self.job, self.corpus, self._skipped())

        summary = self.job.summary
        summary.files_loaded = len(pending)
        summary.files_unchanged = sum(found.key not in self.faults for found in files) - len(pending)
        summary.files_pruned = len(pruned)
        summary.rejects += len(self.faults)
        return pending

    def _without_exports(self) -> list[Found]:
        """The listed files, less those that this warehouse wrote. It tells the user of all that is passed over."""
        exports = Exports(self.job.root)
        files = []
        exported = []
        for key, found in self.listing.files.items():
            if not found.is_named and key not in self.sources and exports.has(found.file.path, found.stamp):
                exported.append(found.file.name)
            else:
                files.append(found)
        others = list(self.listing.passed_over.values())
        if others:
            more = f", and {len(others) - MAX_NAMED:,} more" if len(others) > MAX_NAMED else ""
            self.job.reporter.say(f"passed over as hidden, excluded or not text: {', '.join(others[:MAX_NAMED])}{more}")
        for name in exported[:MAX_NAMED]:
            self.job.warn(f"{name} is passed over, as this warehouse exported it. Name it to load it.")
        self.job.summary.passed_over = [*exported, *others][:MAX_NAMED]
        self.job.summary.files_passed_over = len(exported) + len(others)
        return files

    def _pending(self, files: list[Found]) -> list[PendingFile]:
        """Sniff the files that may have changed, register them, and return those that must be read."""
        suspects = self._suspects(files)
        guessed_encodings = [source.encoding for source in self.sources.values() if source.guessed]
        findings = self.sniffer.all(self.job, suspects, guessed_encodings)
        unlisted = defaultdict(list)  # by digest
        for key, source in self.sources.items():
            if not self._is_listed(key):
                unlisted[source.digest].append(source)
        pending = []
        for (found, options), finding in zip(suspects, findings, strict=True):
            moved = None
            if isinstance(finding, FileProfile) and found.key not in self.sources:
                moved = self._follow_move(found, unlisted[finding.digest])
            if moved and self.file_options.of(found, moved) != options:  # what was said of it holds at its new path
                options = self.file_options.of(found, moved)
                finding = self.sniffer.one(found, options)
            if file := self._register(found, finding, options):
                pending.append(file)
        return sorted(pending, key=lambda file: file.number)

    def _suspects(self, files: list[Found]) -> list[Suspect]:
        suspects = []
        for found in files:
            known = self.sources.get(found.key)
            options = self.file_options.of(found, known)
            if not (known and known.stamp == found.stamp and self._is_current(known, options)):
                suspects.append(Suspect(found, options))
        return suspects

    def _is_current(self, source: Source, options: dict[str, str]) -> bool:
        """Whether reading the same bytes again would give what the corpus has."""
        if self.options.reread or migrations.is_placeholder(source) or source.number in self.damaged:
            return False
        return source.options == options and source.tokeniser == self.tokeniser_version

    def _is_listed(self, key: str) -> bool:
        return key in self.listing.files or key in self.faults

    def _follow_move(self, found: Found, alike: list[Source]) -> Source | None:
        """If a source with the same content has vanished, this file is that one under a new path."""
        for source in alike:
            with suppress(CorpusdbError):
                if self._has_vanished(source):
                    alike.remove(source)
                    self.sources[found.key] = self.sources.pop(source.key)
                    if formats.by_suffix(source.key) != formats.by_suffix(found.key):
                        source.tokeniser = ""  # its new name asks for another format, so it is read again
                    source.path = found.path
                    source.member = found.file.member
                    if source.label:
                        source.label = found.label
                    return source
        return None

    def _register(self, found: Found, finding: Finding, options: dict[str, str]) -> PendingFile | None:
        """Record what sniffing found, and return the file if it must be read.

        A file that cannot be read leaves its source as it is, so the next run tries it again.
        """
        known = self.sources.get(found.key)
        if isinstance(finding, InputError):
            self.faults[found.key] = finding
            return None
        is_changed = known and not migrations.is_placeholder(known) and known.digest != finding.digest
        if is_changed and finding.is_cut_off:
            self.faults[found.key] = InputError(found.file.name, None, _CUT_OFF)
            return None
        self._has_new_stamps = True
        if known and known.digest == finding.digest and self._is_current(known, options):
            known.stamp = found.stamp
            return None
        source = self._new_source(found, finding, options)
        self.sources[found.key] = source
        return PendingFile(number=source.number, found=found, profile=finding, options=options)

    def _new_source(self, found: Found, profile: FileProfile, options: dict[str, str]) -> Source:
        """A file that was loaded before keeps its number and its label, so its documents keep their ids."""
        known = self.sources.get(found.key)
        if known:
            number = known.number
        else:
            number = self.corpus.next_source
            self.corpus.next_source += 1
        label = known.label if known and known.label else found.label
        return Source(
            number=number,
            path=found.path,
            stamp=found.stamp,
            digest=profile.digest,
            format=profile.format,
            encoding=profile.encoding,
            tokeniser=self.tokeniser_version,
            member=found.file.member,
            guessed=profile.guessed,
            options=options,
            label=label if formats.reader(profile.format).is_one_document else "",
            rereads=known.rereads + self.options.reread if known else 0,
        )

    def _warn_of_findings(self, pending: list[PendingFile]) -> None:
        warn = self.job.warn
        notes = [note for file in pending for note in file.profile.notes]
        for note in notes[:MAX_NAMED]:
            warn(note)
        if guesses := sum(file.profile.guessed for file in pending):
            warn(f"{guesses} guessed encodings are in the sources view. Override one with --encoding FILE=NAME.")
        for key, fault in list(self.faults.items())[:MAX_NAMED]:
            kept = " Its last good version stays." if key in self.sources else ""
            warn(f"skipped {fault}{kept}")

    def _vanished(self) -> list[Source]:
        """The sources that --prune removes."""
        for folder, fault in self.listing.faults.items():
            if any(key.startswith(f"{folder}/") for key in self.sources):
                raise CorpusdbError(f"{fault} Until then, --prune cannot tell which of its files are gone.")
        unlisted = [source for key, source in self.sources.items() if key not in self.listing.files]
        return [source for source in unlisted if self._is_prunable(source)]

    def _is_prunable(self, source: Source) -> bool:
        return is_gone(source.path) if source.key in self.faults else self._has_vanished(source)

    def _has_vanished(self, source: Source) -> bool:
        """Whether an unlisted source is deleted, excluded, or missing from an archive that was listed."""
        if self.options.exclude and any(f"{source.key}/".startswith(f"{key}/") for key in self.listing.passed_over):
            return True
        return source.path in self.listing.archives or is_gone(source.path)

    def _drop(self, pruned: list[Source]) -> set[int]:
        """Forget the pruned sources, and the placeholders of files that are still faulty. Returns their numbers."""
        faulty = [source for key, source in self.sources.items() if key in self.faults]
        dropped = pruned + list(filter(migrations.is_placeholder, faulty))
        for source in dropped:
            self.sources.pop(source.key, None)
        return {source.number for source in dropped}

    def _check_damage_is_mended(self, outdated: set[int]) -> None:
        unmended = self.damaged - outdated
        for source in self.sources.values():
            if source.number in unmended:
                raise CorpusdbError(
                    f"a damaged shard holds {source.key}, which is not among the readable inputs. Name that file too "
                    "or, if it is gone for good, pass --prune."
                )

    def _skipped(self) -> dict[str, Skipped]:
        """The files that are left out. One stays among them until it has been read, or is gone."""
        skipped = {}
        for key, why in self.corpus.skipped.items():
            with suppress(CorpusdbError):
                if not self._is_listed(key) and not is_gone(key):
                    skipped[key] = why
        for key, fault in self.faults.items():
            skipped[key] = Skipped(fault.line, f"whole file skipped: {fault.reason}")
        return skipped
