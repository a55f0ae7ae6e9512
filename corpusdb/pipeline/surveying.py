"""The survey task: look at files that may have changed, before any of them is loaded."""

import itertools
from dataclasses import dataclass, replace
from functools import partial

from corpusdb import formats
from corpusdb.engine.executors import checkpoint
from corpusdb.engine.job import Job
from corpusdb.errors import InputError
from corpusdb.formats.common.base import Reading
from corpusdb.formats.common.survey import Survey, survey
from corpusdb.inputs.discovery import Found, check_unchanged
from corpusdb.pipeline.sharding import bundles
from corpusdb.text.tokeniser import Tokeniser

REQUEST_BYTES = 1 << 18  # what the wait for one object is worth in reading, so that workers share many small ones


@dataclass(frozen=True)
class Surveying:
    tokeniser: Tokeniser
    skip: bool
    allowance: int | None

    def all(self, job: Job, files: list[tuple[Found, dict[str, str]]]) -> list[Survey | InputError]:
        sizes = [found.stamp[0] + REQUEST_BYTES * bool(found.file.stamp) for found, _ in files]
        groups = list(bundles(sizes, job.resources.shard_bytes))
        results = job.map("checking", partial(_some, self), [files[g] for g in groups], [sum(sizes[g]) for g in groups])
        return list(itertools.chain(*results))

    def one(self, found: Found, options: dict[str, str]) -> Survey | InputError:
        """A file's fault is returned if it may be skipped."""
        try:
            facts = survey(found.file, options, self.skip, self.allowance)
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
