"""Sniffing the files that may have changed, on the workers, before any of them is loaded."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from corpusdb import formats
from corpusdb.engine.executors import heartbeat
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.small_texts import plain_profiles
from corpusdb.formats.sniffing import FileProfile, sniff
from corpusdb.ingest.sharding import bundles
from corpusdb.inputs.found import Found, check_unchanged
from corpusdb.text.encodings import MIXED
from corpusdb.text.tokeniser import Tokeniser

REQUEST_BYTES = 1 << 18  # what the wait for one object is worth in reading, so that workers share many small ones
Finding = FileProfile | InputError


class Suspect(NamedTuple):
    """A file that may have changed, and its options for reading."""

    found: Found
    options: dict[str, str]

    @property
    def cost(self) -> int:
        size = self.found.file.member_bytes() or self.found.stamp.size
        is_object = bool(self.found.file.stamp)
        return size + REQUEST_BYTES if is_object else size


@dataclass(frozen=True, kw_only=True)
class Sniffer:
    """Finds each file's checksum, format and encoding. Its fault is returned in their place, if it may be skipped."""

    tokeniser: Tokeniser
    skip: bool
    allowance: int | None  # the memory that a decompressor may take
    likely: tuple[str, ...] = ()  # encodings

    def all(self, job: Job, files: list[Suspect], known: Iterable[str] = ()) -> list[Finding]:
        """Sniff many files. `known` has the encodings that were guessed for the corpus's other files."""
        costs = [file.cost for file in files]
        groups = list(bundles(costs, job.resources.shard_bytes))
        results = job.map("checking", self._some, [files[g] for g in groups], [sum(costs[g]) for g in groups])
        return self._with_doubts_settled(files, list(itertools.chain(*results)), known)

    def one(self, found: Found, options: dict[str, str]) -> Finding:
        try:
            profile = sniff(found.file, options, self.skip, self.allowance, self.likely)
            if self.skip:
                file = replace(found.file, encoding=profile.encoding)
                formats.reader(profile.format).check(file, ReadContext(self.tokeniser, options, skip=True))
        except InputError as fault:
            check_unchanged(found)
            if not self.skip:
                raise
            return InputError(fault.path, fault.line, fault.reason)  # its traceback would keep the file open
        return profile

    def _some(self, files: list[Suspect]) -> list[Finding]:
        findings: list[Finding] = []
        for options, alike in itertools.groupby(files, key=lambda file: file.options):
            findings += self._alike([file.found for file in alike], options)
        return findings

    def _alike(self, files: list[Found], options: dict[str, str]) -> Iterator[Finding]:
        """Small files of ordinary text are sniffed together, and the others one by one."""
        plain = plain_profiles(files, options)
        for place, found in enumerate(files):
            if place in plain:
                yield plain[place]
            else:
                heartbeat()
                yield self.one(found, options)

    def _with_doubts_settled(
        self, files: list[Suspect], findings: list[Finding], known: Iterable[str]
    ) -> list[Finding]:
        """A short file says little of its encoding, so it is sniffed again, preferring those of the long ones."""
        guesses = {n: found for n, found in enumerate(findings) if isinstance(found, FileProfile) and found.guessed}
        sure = Counter([*known, *(guess.encoding for guess in guesses.values() if not guess.is_doubtful)])
        usual = [name for name, _ in sure.most_common() if name != MIXED]
        if usual:
            informed = replace(self, likely=(*self.likely, *usual))
            for number, guess in guesses.items():
                if guess.is_doubtful:
                    findings[number] = informed.one(*files[number])
        return findings
