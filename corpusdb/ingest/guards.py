"""Limits on what a job may skip or remove. Past one, it fails before it commits."""

import re
from dataclasses import dataclass

from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, InputError, UsageError
from corpusdb.ingest.languages import foreign
from corpusdb.ingest.languages.labels import language_column
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Corpus
from corpusdb.store.metadata import DETECTED_LANG
from corpusdb.store.shards import Shard

ROUNDING = 1e-12  # so that exactly 10% is neither over nor under 10%


@dataclass(frozen=True, kw_only=True)
class Limit:
    """A number or a share that a count may not pass."""

    flag: str
    written: str
    most: float
    is_share: bool

    @classmethod
    def of(cls, flag: str, given: str | float | None) -> "Limit | None":
        """From a value such as 100, 2.5% or 0.025."""
        if given is None:
            return None
        text = str(given).strip()
        if re.fullmatch(r"[0-9]+", text):
            return cls(flag=flag, written=text, most=int(text), is_share=False)
        if found := re.fullmatch(r"([0-9]*\.?[0-9]+) ?(%?)", text):
            share = float(found[1]) / (100 if found[2] else 1)
            if share <= 1:
                return cls(flag=flag, written=text, most=share, is_share=True)
        raise UsageError(f'{flag} takes a whole number or a share, such as 100 or 2.5%, not "{given}".')

    def check(self, count: int, total: int, *, what: str, remedy: str) -> None:
        allowed = self.most * total * (1 + ROUNDING) if self.is_share else self.most
        if count > allowed:
            share = f" ({count / total:.1%})" if self.is_share else ""
            raise CorpusdbError(f"{what}{share}, over {self.flag} {self.written}. Nothing is committed. {remedy}")


def check_rejects(job: Job, fresh: list[Shard], given: str | None, *, before: Corpus, corpus: Corpus) -> None:
    """--max-rejects. A share is of the records that this job read, less the files that earlier jobs skipped too."""
    limit = Limit.of("--max-rejects", given)
    if not limit:
        return
    count = job.summary.rejects
    if limit.is_share:
        count = sum(shard.rejects.rows for shard in fresh if shard.rejects)
        count += sum(before.skipped.get(key) != why for key, why in corpus.skipped.items())
    read = sum(shard.sentences if shard.input_columns else shard.documents.rows for shard in fresh)
    example = _a_reject(job, corpus, fresh)
    remedy = f"One is {example}" if example else ""
    limit.check(count, count + read, what=f"{count:,} files or records would be skipped", remedy=remedy)


def _a_reject(job: Job, corpus: Corpus, fresh: list[Shard]) -> InputError | None:
    """The first record that was skipped; else the last whole file."""
    for shard in fresh:
        if shard.rejects:
            [row] = read_table(job.root, shard.rejects).slice(0, 1).to_pylist()
            return InputError(corpus.source(row["source"]).key, row["line"], row["reason"])
    for key, why in reversed(corpus.skipped.items()):
        return InputError(key, why.line, why.reason)
    return None


def check_lang_column(corpus: Corpus, fresh: list[Shard], wanted: str | None) -> None:
    """A --lang-column that no document has is a slip, which would leave every language unknown."""
    with_documents = [shard for shard in fresh if shard.documents.rows]
    if not wanted or not with_documents:
        return
    names = {name for shard in corpus.shards.values() for name in shard.metadata} - {DETECTED_LANG}
    if language_column(names, wanted) is None:
        file = corpus.source(with_documents[0].sources[0]).key
        found = ", ".join(sorted(names)) or "none"
        remedy = "--lang-column must name one of the input's own, not of --metadata"
        raise InputError(file, None, f'no "{wanted}" field or column (found: {found}). {remedy}')


def check_foreign(job: Job, name: str, corpus: Corpus, given: str | None) -> None:
    """--max-foreign, and a warning of any new documents in other languages than the corpus's."""
    added = job.summary.languages
    if limit := Limit.of("--max-foreign", given):
        others = foreign.among(added, corpus)
        what = f"{foreign.described(others)} would be added"
        limit.check(others.total(), sum(added.values()), what=what, remedy=foreign.REMEDY)
    if warning := foreign.warning(name, corpus, added, "gains"):
        job.warn(warning)


def check_removed(job: Job, removed: int, held: int, given: str | None) -> None:
    """--max-removed, and a warning where --prune takes most of what the corpus `held`."""
    what = f"{removed:,} of {held:,} documents"
    if limit := Limit.of("--max-removed", given):
        remedy = "Check the input; if it is right, raise the limit."
        limit.check(removed, held, what=f"{what} would be removed", remedy=remedy)
    if job.summary.files_pruned and 2 * removed > held:
        job.warn(f"--prune removes {what}. To undo this run: corpusdb restore {job.summary.run_id}")
