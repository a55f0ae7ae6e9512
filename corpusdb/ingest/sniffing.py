"""The survey task: look at files that may have changed, before any of them is loaded."""

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from corpusdb import formats
from corpusdb.engine.executors import heartbeat
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.sniffing import FileProfile, sniff
from corpusdb.ingest.sharding import bundles
from corpusdb.inputs.discovery import Found, check_unchanged
from corpusdb.text.encodings import MIXED
from corpusdb.text.tokeniser import Tokeniser

REQUEST_BYTES = 1 << 18  # what the wait for one object is worth in reading, so that workers share many small ones


@dataclass(frozen=True)
class Sniffer:
    tokeniser: Tokeniser
    skip: bool
    allowance: int | None
    likely: tuple[str, ...] = ()  # encodings

    def all(
        self, job: Job, files: list[tuple[Found, dict[str, str]]], known: Iterable[str] = ()
    ) -> list[FileProfile | InputError]:
        """The encoding of a short file is settled by those of the long ones, and by those `known` in its corpus."""
        sizes = [found.stamp[0] + REQUEST_BYTES * bool(found.file.stamp) for found, _ in files]
        groups = list(bundles(sizes, job.resources.shard_bytes))
        results = job.map("checking", partial(_some, self), [files[g] for g in groups], [sum(sizes[g]) for g in groups])
        surveys = list(itertools.chain(*results))
        guessed = [(n, facts) for n, facts in enumerate(surveys) if isinstance(facts, FileProfile) and facts.guessed]
        sure = Counter([*known, *(facts.encoding for _, facts in guessed if not facts.is_doubtful)])
        informed = replace(self, likely=(*self.likely, *(name for name, _ in sure.most_common() if name != MIXED)))
        for number, facts in guessed if informed != self else []:
            surveys[number] = informed.one(*files[number]) if facts.is_doubtful else facts
        return surveys

    def one(self, found: Found, options: dict[str, str]) -> FileProfile | InputError:
        """A file's fault is returned if it may be skipped."""
        try:
            facts = sniff(found.file, options, self.skip, self.allowance, self.likely)
            if self.skip:
                file = replace(found.file, encoding=facts.encoding)
                formats.reader(facts.format).check(file, ReadContext(self.tokeniser, options, skip=True))
        except InputError as fault:
            check_unchanged(found)
            if not self.skip:
                raise
            return fault
        return facts


def _some(surveying: Sniffer, files: list[tuple[Found, dict[str, str]]]) -> list[FileProfile | InputError]:
    results = []
    for found, options in files:
        heartbeat()
        results.append(surveying.one(found, options))
    return results
