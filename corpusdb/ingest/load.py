"""Loading: read the files that are new or changed into shards, tagging them on the way if there is a model."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from corpusdb.engine.job import Job
from corpusdb.errors import InputError, UsageError
from corpusdb.ingest import duplicates, language, sharding
from corpusdb.ingest.changes import Changes
from corpusdb.ingest.metadata import describe
from corpusdb.ingest.notes import remark
from corpusdb.ingest.options import LoadSettings
from corpusdb.ingest.sharding import LoadTask, Pending, bundles
from corpusdb.inputs.discovery import Given, Listing
from corpusdb.inputs.relocating import relocate
from corpusdb.languages.pack import Pack, differ
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Corpus, Shard, StoredModel
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, counts_for, record

MAX_STRIPES = 16  # every stripe streams through the whole file, so more would gain nothing


class Loader:
    """Making one compares the inputs with the corpus; `read` then loads what is pending."""

    def __init__(
        self, job: Job, name: str, inputs: Sequence[Given], settings: LoadSettings, model: StoredModel | None = None
    ) -> None:
        """A `model` that learned its cutting from a treebank lends it to a corpus that is new, or has no pack."""
        self.job, self.name, self.settings = job, name, settings
        with job.timed("load"):
            is_new = name not in job.manifest.corpora
            self.corpus = corpus = job.manifest.corpora.setdefault(name, Corpus(settings.lang or language.DEFAULT))
            listing = Listing(job.root, job.scratch, settings.exclude, corpus.archives)
            for given in inputs:
                listing.add(given)
            if sheet := listing.files.pop(settings.metadata or (corpus.sheet.path if corpus.sheet else ""), None):
                listing.passed_over[sheet.key] = sheet.file.name
            files = list(listing.files.values())
            if listing.empty and not settings.prune:
                raise UsageError(f"{listing.empty[0]}: no object has that name, prefix or pattern. Check it.")
            if not files and not listing.faults and is_new:
                raise UsageError(f"no files in {', '.join(map(str, inputs)) or 'the input'}. Check the path.")
            settings.check_patterns(files)
            if has_moved := relocate(corpus, job.root, {found.path for found in files}):
                job.reporter.say("the project has moved; its files are known at their new paths")
            unlisted = {source.key for source in corpus.sources} - {found.key for found in files}
            if differ(corpus.lang, settings.lang or corpus.lang) and unlisted:
                raise UsageError(
                    f'the corpus "{name}" holds text in {corpus.lang}. Put {settings.lang} in a corpus of its '
                    "own, with --corpus."
                )
            corpus.lang = settings.lang or corpus.lang
            if (
                model
                and model.has_gold_tokeniser
                and not corpus.tokeniser
                and (is_new or not Pack(corpus.lang).settings)
            ):
                corpus.lang = (settings.lang or model.lang) if is_new else corpus.lang
                corpus.tokeniser = model.tokeniser
            corpus.unique = settings.unique or corpus.unique
            self.pending = Changes(job, corpus, settings, listing).apply(has_moved)
            if is_new and not settings.lang and not corpus.tokeniser:
                corpus.lang = language.detect(job, self.pending)
                for source in corpus.sources:
                    source.tokeniser = corpus.lang
        job.summary |= {"corpus": name, "lang": corpus.lang}
        self.is_read = False

    def read(self, model: str | None = None, is_staging: bool = False) -> None:
        """Only the first call does anything."""
        if self.is_read:
            return
        job, corpus, self.is_read = self.job, self.corpus, True
        writer = ShardWriter(job.root, job.manifest.model(model) if model else None, is_staging)
        plans = [self._stripes(task) for task in self.tasks(writer, job.resources.shard_bytes)]
        tasks, self.pending = list(itertools.chain(*plans)), []
        with job.timed("load"):
            label = "loading and tagging" if model else "loading"
            results = iter(job.map(label, sharding.load_shards, tasks, [task.weight for task in tasks]))
        by_number = {source.number: source for source in corpus.sources}
        job.add(tokens_loaded=0)
        fresh = []
        for stripes in plans:
            parts = {number: loaded for _ in stripes for number, loaded in next(results).items()}
            for _, loaded in sorted(parts.items()):
                shard = corpus.shards[loaded.shard.name] = loaded.shard
                for number in shard.sources:
                    by_number[number].shards.append(shard.name)
                fresh.append(loaded)
                for file in filter(None, [*shard.files(), shard.hashes]):
                    job.wrote(file)
                record(job, corpus, WrittenTokens(shard.tokens, loaded.counts))
                if model:
                    corpus.tagged.setdefault(model, {})[shard.name] = shard.tokens
                    job.add(tokens_tagged=shard.tokens.rows)
                job.spent_checkpoints |= {loaded.receipt, f"{loaded.receipt}-end"}
                job.add(tokens_loaded=shard.tokens.rows, rejects=shard.rejects.rows if shard.rejects else 0)
        remark(job, corpus, fresh)
        self._check_rejects([loaded.shard for loaded in fresh])
        with job.timed("compare"):
            duplicates.settle(job, corpus)
            self._check_removed()
            describe(job, corpus, self.settings.metadata)
            counts_for(job, corpus.token_files())
        job.summary |= {total: getattr(corpus, total) for total in ("documents", "sentences", "tokens", "duplicates")}

    def _check_rejects(self, fresh: list[Shard]) -> None:
        """A share is of the records read by this job, and leaves out the files that earlier jobs skipped too."""
        if not (limit := self.settings.max_rejects):
            return
        count, skipped = self.job.summary["rejects"], list(self.corpus.skipped.items())
        if limit.is_share:
            count = sum(shard.rejects.rows for shard in fresh if shard.rejects)
            count += sum(self._before.skipped.get(key) != why for key, why in skipped)
        read = sum(shard.sentences if shard.input_columns else shard.documents.rows for shard in fresh)
        examples = [InputError(key, why.line, why.reason) for key, why in skipped[-1:]]
        for rejects in [shard.rejects for shard in fresh if shard.rejects][:1]:
            row = read_table(self.job.root, rejects).slice(0, 1).to_pylist()[0]
            path = self.corpus.source(row["source"]).key
            examples.insert(0, InputError(path, row["line"], row["reason"]))
        remedy = "".join(f"One is {example}" for example in examples[:1])
        limit.check(count, count + read, f"{count:,} files or records would be skipped", remedy)

    def _check_removed(self) -> None:
        job, held = self.job, self._before.documents
        added, removed = duplicates.account(job, self._before, self.corpus)
        job.add(documents_added=added, documents_removed=removed)
        what = f"{removed:,} of {held:,} documents"
        if limit := self.settings.max_removed:
            limit.check(removed, held, f"{what} would be removed", "Check the input; if it is right, raise the limit.")
        if job.summary["files_pruned"] and 2 * removed > held:
            job.warn(f"--prune removes {what}. To undo this run: corpusdb restore {job.summary['run_id']}")

    @property
    def _before(self) -> Corpus:
        return self.job.before.corpora.get(self.name) or Corpus("")

    def tasks(self, writer: ShardWriter, size: int) -> Iterator[LoadTask]:
        """The pending files in order, with small ones packed together up to `size` bytes."""

        def kind(file: Pending) -> tuple[str, dict[str, str]]:
            return file.profile.format, {k: v for k, v in file.options.items() if k != "encoding"}

        tokeniser = language.tokeniser_of(self.corpus)[0]
        for (_, options), alike in itertools.groupby(self.pending, kind):
            files = list(alike)
            for group in bundles([file.profile.size for file in files], size):
                yield LoadTask(writer, files[group], tokeniser, options, self.settings.skip, size)

    def warn_of_untagged(self) -> None:
        for model in sorted(self.corpus.tagged):
            if behind := self.corpus.tokens - self.corpus.tokens_tagged_by(model):
                remedy = f"corpusdb tag {self.name} --model {model}"
                self.job.warn(f'the model "{model}" is now {behind:,} tokens behind. Catch up with: {remedy}')

    def _stripes(self, task: LoadTask) -> list[LoadTask]:
        """Share a file among workers where it would otherwise hold the job up."""
        most = min(task.weight // (2 * task.size), MAX_STRIPES)
        if most < 2:
            return [task]
        total = sum(file.profile.size for file in self.pending)
        stripes = max(1, min(round(self.job.executor.workers * task.weight / total), most))
        return [replace(task, stripe=stripe, stripes=stripes) for stripe in range(stripes)]
