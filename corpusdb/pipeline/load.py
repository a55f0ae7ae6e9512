"""Loading: read the files that are new or changed into shards, tagging them on the way if there is a model."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.inputs.discovery import discover
from corpusdb.languages.pack import Pack, differ
from corpusdb.pipeline import sharding
from corpusdb.pipeline.changes import Changes
from corpusdb.pipeline.settings import LoadSettings
from corpusdb.pipeline.sharding import LoadTask, Pending, bundles
from corpusdb.pipeline.storing import Stored, Storing, counts_for, record
from corpusdb.store.manifest import Corpus
from corpusdb.text.tokeniser import Tokeniser

MAX_STRIPES = 16  # every stripe streams through the whole file, so more would gain nothing


class Loader:
    """Making one compares the inputs with the corpus; `read` then loads what is pending."""

    def __init__(self, job: Job, name: str, inputs: Sequence[str], settings: LoadSettings) -> None:
        self.job, self.name, self.settings = job, name, settings
        with job.timed("load"):
            files = discover(inputs, job.root, job.scratch)
            if not files and name not in job.manifest.corpora:
                raise UsageError(f"no files in {', '.join(inputs) or 'the input'}. Check the path.")
            settings.check_patterns(files)
            self.corpus = corpus = job.manifest.corpora.setdefault(name, Corpus(settings.lang or "en"))
            unlisted = {source.key for source in corpus.sources} - {found.key for found in files}
            if differ(corpus.lang, settings.lang or corpus.lang) and unlisted:
                raise UsageError(
                    f'the corpus "{name}" holds text in {corpus.lang}. Put {settings.lang} in a corpus of its '
                    "own, with --corpus."
                )
            corpus.lang = settings.lang or corpus.lang
            self.pending = Changes(job, corpus, settings).apply(files)

    def read(self, model: str | None = None, is_draft: bool = False) -> None:
        job, corpus = self.job, self.corpus
        storing = Storing(job.root, job.manifest.model(model) if model else None, is_draft)
        plans = [self._stripes(task) for task in self.tasks(storing, job.resources.shard_bytes)]
        tasks, self.pending = list(itertools.chain(*plans)), []
        with job.timed("load"):
            label = "loading and tagging" if model else "loading"
            results = iter(job.map(label, sharding.load_shards, tasks, [task.weight for task in tasks]))
        by_number = {source.number: source for source in corpus.sources}
        job.add(tokens_loaded=0, rejects=0)
        for stripes in plans:
            parts = {number: loaded for _ in stripes for number, loaded in next(results).items()}
            for _, loaded in sorted(parts.items()):
                shard = corpus.shards[loaded.shard.name] = loaded.shard
                for number in shard.sources:
                    by_number[number].shards.append(shard.name)
                for file in shard.files():
                    job.wrote(file)
                record(job, corpus, Stored(shard.tokens, loaded.counts))
                if model:
                    corpus.tagged.setdefault(model, {})[shard.name] = shard.tokens
                    job.add(tokens_tagged=shard.tokens.rows)
                job.spent_receipts |= {loaded.receipt, f"{loaded.receipt}-end"}
                job.add(tokens_loaded=shard.tokens.rows, rejects=shard.rejects.rows if shard.rejects else 0)
        counts_for(job, [file for file in corpus.token_files() if corpus.counts_of(file)])  # mends damaged ones
        job.summary |= {"corpus": self.name} | {
            total: getattr(corpus, total) for total in ("documents", "sentences", "tokens")
        }

    def tasks(self, storing: Storing, size: int) -> Iterator[LoadTask]:
        """The pending files in order, with small ones packed together up to `size` bytes."""

        def kind(file: Pending) -> tuple[bool, str, dict[str, str]]:
            return not file.fault, file.survey.format, {k: v for k, v in file.options.items() if k != "encoding"}

        tokeniser = Tokeniser(Pack(self.corpus.lang).tokeniser)
        for (_, _, options), alike in itertools.groupby(self.pending, kind):
            files = list(alike)
            for group in bundles([file.survey.size for file in files], size):
                yield LoadTask(storing, files[group], tokeniser, options, self.settings.skip, size)

    def _stripes(self, task: LoadTask) -> list[LoadTask]:
        """Share a file among workers where it would otherwise hold the job up."""
        most = min(task.weight // (2 * task.size), MAX_STRIPES)
        if most < 2:
            return [task]
        total = sum(file.survey.size for file in self.pending)
        stripes = max(1, min(round(self.job.executor.workers * task.weight / total), most))
        return [replace(task, stripe=stripe, stripes=stripes) for stripe in range(stripes)]
