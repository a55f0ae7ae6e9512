"""Loading: read the files that are new or changed into shards, tagging them on the way if there is a model."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.ingest import duplicates, guards, language, metadata, notes
from corpusdb.ingest.cells.shards import Findings, Unsettled, settle
from corpusdb.ingest.changes import Changes
from corpusdb.ingest.option_checks import FileOptions
from corpusdb.ingest.options import LoadOptions
from corpusdb.ingest.sharding import LoadedShard, LoadTask, PendingFile, bundles
from corpusdb.inputs.discovery import Given, Listing
from corpusdb.inputs.relocating import follow_respelled_members, relocate
from corpusdb.languages.pack import Pack, differ
from corpusdb.store.manifest import Corpus, StoredModel
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, counts_for, record

MAX_STRIPES = 16  # every stripe streams through the whole file, so more would gain nothing


def load(job: Job, name: str, inputs: Sequence[Given], options: LoadOptions) -> None:
    """The job `load`."""
    loader = Loader(job, name, options)
    loader.find_changes(inputs)
    loader.read()
    corpus = loader.corpus
    for model in sorted(corpus.tagged):
        if behind := corpus.tokens - corpus.tokens_tagged_by(model):
            remedy = f"corpusdb tag {name} --model {model}"
            job.warn(f'the model "{model}" is now {behind:,} tokens behind. Catch up with: {remedy}')


class Loader:
    """Loads one corpus in two steps, `find_changes` and `read`, between which `run` may train a model."""

    def __init__(self, job: Job, name: str, options: LoadOptions) -> None:
        self.job = job
        self.name = name
        self.options = options
        self.is_new = name not in job.manifest.corpora
        self.corpus = job.manifest.corpora.setdefault(name, Corpus(options.lang or language.DEFAULT))
        self.pending: list[PendingFile] = []
        self._is_read = False

    def find_changes(self, inputs: Sequence[Given], model: StoredModel | None = None) -> None:
        """Compare the inputs with the corpus, take out what is outdated, and note the files that must be read.

        `model` is the one that will tag the corpus, if it exists already.
        """
        job = self.job
        corpus = self.corpus
        with job.timed("load"):
            listing = self._list(inputs)
            has_moved = relocate(corpus, job.root, {found.path for found in listing.files.values()})
            if has_moved:
                job.reporter.say("the project has moved; its files are known at their new paths")
            has_moved |= follow_respelled_members(corpus, listing.files)
            self._set_language(listing)
            if model:
                self._borrow_tokeniser(model)
            corpus.unique = self.options.unique or corpus.unique
            self.pending = Changes(job, corpus, self.options, listing).apply(has_moved)
            if self.is_new and not self.options.lang and not corpus.tokeniser:
                corpus.lang = language.detect(job, self.pending)
                for source in corpus.sources:
                    source.tokeniser = corpus.lang
        job.summary.corpus = self.name
        job.summary.lang = corpus.lang

    def _list(self, inputs: Sequence[Given]) -> Listing:
        """The files under the inputs, without the sheet of metadata, which may lie among them."""
        if self.options.reread:
            self.corpus.archives.clear()  # so that each is unpacked once, and not searched for each of its members
        listing = Listing(self.job.root, self.job.scratch, self.options.exclude or (), self.corpus.archives)
        for given in inputs:
            listing.add(given)
        sheet = listing.files.pop(metadata.sheet_path(self.corpus, self.options.metadata) or "", None)
        if sheet:
            listing.passed_over[sheet.key] = sheet.file.name
        if listing.empty and not self.options.prune:
            raise UsageError(f"{listing.empty[0]}: no object has that name, prefix or pattern. Check it.")
        if self.is_new and not listing.files and not listing.faults:
            raise UsageError(f"no files in {', '.join(map(str, inputs)) or 'the input'}. Check the path.")
        FileOptions(self.options).check_patterns(list(listing.files.values()))
        return listing

    def _set_language(self, listing: Listing) -> None:
        """--lang may change a corpus's language only if all its files are there to be read again."""
        corpus = self.corpus
        lang = self.options.lang or corpus.lang
        if differ(corpus.lang, lang) and any(source.key not in listing.files for source in corpus.sources):
            raise UsageError(
                f'the corpus "{self.name}" holds text in {corpus.lang}. Put {lang} in a corpus of its own, with '
                "--corpus."
            )
        corpus.lang = lang

    def _borrow_tokeniser(self, model: StoredModel) -> None:
        """A model that learned its tokeniser from a treebank lends it to a corpus that is new, or has no pack."""
        corpus = self.corpus
        if not model.has_gold_tokeniser or corpus.tokeniser:
            return
        if self.is_new:
            corpus.lang = self.options.lang or model.lang
        if self.is_new or not Pack(corpus.lang).settings:
            corpus.tokeniser = model.tokeniser

    def read(self, model: str | None = None, is_staging: bool = False) -> None:
        """Tokenise the pending files into shards, and tag them on the way if a model is given.

        Later calls do nothing, so `run` can load before or after it trains.
        """
        if self._is_read:
            return
        self._is_read = True
        job = self.job
        fresh, findings = self._load_shards(model, is_staging)
        for loaded in fresh:
            self._add_shard(loaded, model)
        job.summary.tokens_loaded = sum(loaded.shard.tokens.rows for loaded in fresh)
        job.summary.documents_empty = sum(loaded.empty_documents for loaded in fresh)
        notes.warn_about(job, self.corpus, fresh)
        guards.check_rejects(job, self.name, [loaded.shard for loaded in fresh], self.options.max_rejects)
        with job.timed("compare"):
            duplicates.settle(job, self.corpus)
            self._count_changed_documents()
            metadata.match_sheet(job, self.corpus, self.options.metadata)
            counts_for(job, self.corpus.token_files())
        notes.warn_about_metadata(job, self.corpus, [loaded.shard for loaded in fresh], findings)
        job.summary.documents = self.corpus.documents
        job.summary.sentences = self.corpus.sentences
        job.summary.tokens = self.corpus.tokens
        job.summary.duplicates = self.corpus.duplicates

    def tasks(self, writer: ShardWriter, size: int) -> Iterator[LoadTask]:
        """The pending files in order, with small ones packed together up to `size` bytes."""
        tokeniser = language.tokeniser_of(self.corpus)
        for (_, options), alike in itertools.groupby(self.pending, key=_way_of_reading):
            files = list(alike)
            for bundle in bundles([file.profile.size for file in files], size):
                yield LoadTask(
                    writer=writer,
                    files=files[bundle],
                    tokeniser=tokeniser,
                    options=options,
                    skip=self.options.skips_bad_input,
                    size=size,
                )

    def _load_shards(self, model: str | None, is_staging: bool) -> tuple[list[LoadedShard], Findings]:
        """Run the tasks, and return their shards in corpus order, with their metadata settled."""
        job = self.job
        writer = ShardWriter(job.root, job.manifest.model(model) if model else None, is_staging)
        striped = [self._stripes(task) for task in self.tasks(writer, job.resources.shard_bytes)]
        tasks = list(itertools.chain(*striped))
        self.pending = []
        with job.timed("load"):
            label = "loading and tagging" if model else "loading"
            results = iter(job.map(label, LoadTask.run, tasks, [task.weight for task in tasks]))
        fresh = []
        unsettled = []
        for stripes in striped:
            by_number: dict[int, LoadedShard] = {}
            for _ in stripes:
                by_number |= next(results)
            of_task = [by_number[number] for number in sorted(by_number)]
            columns = {name for loaded in of_task for name in loaded.unsettled}
            unsettled += [Unsettled(loaded.shard, columns, stripes[0].format.has_types) for loaded in of_task]
            fresh += of_task
        with job.timed("load"):
            shards, findings = settle(job, unsettled)
        for loaded, shard in zip(fresh, shards, strict=True):
            loaded.shard = shard
        return fresh, findings

    def _stripes(self, task: LoadTask) -> list[LoadTask]:
        """Share a file among workers where it would otherwise hold the job up."""
        most = min(task.weight // (2 * task.size), MAX_STRIPES)
        if most < 2 or not task.format.has_cheap_blocks:
            return [task]
        total = sum(file.profile.size for file in self.pending)
        fair_share = round(self.job.executor.workers * task.weight / total)
        stripes = max(1, min(fair_share, most))
        return [replace(task, stripe=stripe, stripes=stripes) for stripe in range(stripes)]

    def _add_shard(self, loaded: LoadedShard, model: str | None) -> None:
        """Enter a shard that a worker has written in the job's manifest."""
        job = self.job
        shard = loaded.shard
        self.corpus.shards[shard.name] = shard
        for number in shard.sources:
            self.corpus.source(number).shards.append(shard.name)
        for file in [*shard.files(), *shard.derived_files()]:
            job.wrote(file)
        record(job, self.corpus, WrittenTokens(shard.tokens, loaded.counts))
        if model:
            self.corpus.tagged.setdefault(model, {})[shard.name] = shard.tokens
            job.summary.add_tagged(shard.tokens.rows)
        if shard.rejects:
            job.summary.rejects += shard.rejects.rows
        job.spent_checkpoints |= {loaded.checkpoint, f"{loaded.checkpoint}-end"}

    def _count_changed_documents(self) -> None:
        before = self.job.before.corpus_or_empty(self.name)
        turnover = duplicates.account(self.job, before, self.corpus)
        guards.check_removed(self.job, turnover.removed, before.documents, self.options.max_removed)


def _way_of_reading(file: PendingFile) -> tuple[str, dict[str, str]]:
    """What the files of one task must share. Their encodings may differ."""
    return file.profile.format, {name: value for name, value in file.options.items() if name != "encoding"}
