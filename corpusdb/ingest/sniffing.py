"""The survey task: look at files that may have changed, before any of them is loaded."""

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from corpusdb import formats
from corpusdb.engine.executors import checkpoint
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import Reading
from corpusdb.formats.sniffing import Survey, survey
from corpusdb.ingest.sharding import bundles
from corpusdb.inputs.discovery import Found, check_unchanged
from corpusdb.text.encodings import MIXED
from corpusdb.text.tokeniser import Tokeniser

REQUEST_BYTES = 1 << 18  # what the wait for one object is worth in reading, so that workers share many small ones


@dataclass(frozen=True)
class Surveying:
    tokeniser: Tokeniser
    skip: bool
    allowance: int | None
    likely: tuple[str, ...] = ()  # encodings

    def all(
        self, job: Job, files: list[tuple[Found, dict[str, str]]], known: Iterable[str] = ()
    ) -> list[Survey | InputError]:
        """The encoding of a short file is settled by those of the long ones, and by those `known` in its corpus."""
        sizes = [found.stamp[0] + REQUEST_BYTES * bool(found.file.stamp) for found, _ in files]
        groups = list(bundles(sizes, job.resources.shard_bytes))
        results = job.map("checking", partial(_some, self), [files[g] for g in groups], [sum(sizes[g]) for g in groups])
        surveys = list(itertools.chain(*results))
        guessed = [(n, facts) for n, facts in enumerate(surveys) if isinstance(facts, Survey) and facts.guessed]
        sure = Counter([*known, *(facts.encoding for _, facts in guessed if not facts.is_doubtful)])
        informed = replace(self, likely=(*self.likely, *(name for name, _ in sure.most_common() if name != MIXED)))
        for number, facts in guessed if informed != self else []:
            surveys[number] = informed.one(*files[number]) if facts.is_doubtful else facts
        return surveys

    def one(self, found: Found, options: dict[str, str]) -> Survey | InputError:
        """A file's fault is returned if it may be skipped."""
        try:
            facts = survey(found.file, options, self.skip, self.allowance, self.likely)
            if self.skip:
                file = replace(found.file, encoding=facts.encoding)
                formats.reader(facts.format).check(file, Reading(self.tokeniser, options, skip=True))
        except InputError as fault:
            check_unchanged(found)
            if not self.skip:
                raise
            return fault
        return facts


def _some(surveying: Surveying, files: list[tuple[Found, dict[str, str]]]) -> list[Survey | InputError]:
    results = []
    for found, options in files:
        checkpoint()
        results.append(surveying.one(found, options))
    return results
