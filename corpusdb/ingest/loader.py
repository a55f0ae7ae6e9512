"""The loader: it reads the files that are new or changed into shards, tagging them on the way if there is a model."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.ingest import duplicates, guards, language, metadata, notes
from corpusdb.ingest.cells.shards import Findings, Unsettled, settle
from corpusdb.ingest.changes import Changes
from corpusdb.ingest.languages.sorting import OneLanguage, Sorter
from corpusdb.ingest.option_checks import FileOptions
from corpusdb.ingest.options import LoadOptions, RunOptions
from corpusdb.ingest.sharding import LoadedShard, LoadTask, PendingFile, WrittenShard, bundles
from corpusdb.inputs.discovery import Given, Listing
from corpusdb.inputs.relocating import follow_respelled_members, relocate
from corpusdb.languages.codes import UNKNOWN, english_name
from corpusdb.languages.encoder import can_teach
from corpusdb.languages.no_pack import lack_of_pack
from corpusdb.languages.pack import Pack, built_in_codes, differ
from corpusdb.store.manifest import Corpus, Manifest, StoredModel
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, counts_for, open_meanwhile, record

MAX_STRIPES = 16  # every stripe streams through the whole file, so more would gain nothing
MIN_SHARED_BYTES = 4 << 20  # less text is done sooner as one shard


class Loader:
    """Loads one corpus in two steps, `find_changes` and `read`, between which `run` may train a model."""

    DEFAULT_LANG = language.DEFAULT

    def __init__(self, job: Job, name: str, options: LoadOptions) -> None:
        self.job = job
        self.name = name
        self.options = options
        self.is_new = name not in self._records(job.manifest)
        self.corpus = self._records(job.manifest).setdefault(name, Corpus(options.lang or self.DEFAULT_LANG))
        self.pending: list[PendingFile] = []
        self._is_read = False

    def corpora(self) -> dict[str, Corpus]:
        """Those that it loads into, by name."""
        return {self.name: self.corpus}

    def _records(self, manifest: Manifest) -> dict[str, Corpus]:
        return manifest.corpora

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
            if model:
                open_meanwhile(job, model, size=sum(file.profile.size for file in self.pending))
            self._detect_language()
            language.warn_if_column_is_left_out(job, corpus, self.pending)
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
        if self.options.lang:
            corpus.detected = ""

    def _detect_language(self) -> None:
        """That of a new corpus. Text that is unclear, or has no teacher, is tokenised as English."""
        corpus = self.corpus
        if not self.is_new or self.options.lang or corpus.tokeniser:
            return
        lang = language.detect(self.pending)
        has_encoder = isinstance(self.options, RunOptions) and bool(self.options.for_encoder())
        if lang in built_in_codes() or (has_encoder and can_teach(lang)):
            self.job.reporter.say(f"the text is in {english_name(lang)}; pass --lang if it is not")
            corpus.lang = lang
            for source in corpus.sources:
                source.tokeniser = lang
        elif lang != UNKNOWN:
            corpus.detected = lang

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
        corpus = self.corpus
        if self.is_new and corpus.detected:
            job.warn(f"{lack_of_pack(corpus.detected)} Until then it is tokenised as English.")
        fresh, findings = self._load_shards(model, is_staging)
        for loaded in fresh:
            self._add_shards(loaded, model)
        shards = [written.shard for loaded in fresh for written in loaded.written]
        job.summary.tokens_loaded = sum(shard.tokens.rows for shard in shards)
        job.summary.documents_empty = sum(loaded.empty_documents for loaded in fresh)
        guards.check_lang_column(corpus, shards, self.options.lang_column)
        notes.warn_about(job, corpus, [note for loaded in fresh for note in loaded.notes])
        before = self._records(job.before).get(self.name) or Corpus(lang="")
        guards.check_rejects(job, shards, self.options.max_rejects, before=before, corpus=corpus)
        with job.timed("compare"):
            duplicates.settle(job, corpus)
            metadata.match_sheet(job, corpus, self.options.metadata)
            job.summary.documents = corpus.documents
            job.summary.sentences = corpus.sentences
            job.summary.tokens = corpus.tokens
            job.summary.duplicates = corpus.duplicates
            self._finish()
        notes.warn_about_metadata(job, corpus, shards, findings)

    def _finish(self) -> None:
        """Count what has come and gone, hold that to the user's limits, and make the word counts that are lacking."""
        job = self.job
        pairs = [(job.before.corpus_or_empty(name), corpus) for name, corpus in self.corpora().items()]
        removed = sum(duplicates.account(job, before, after).removed for before, after in pairs)
        guards.check_removed(job, removed, sum(before.documents for before, _ in pairs), self.options.max_removed)
        for name, corpus in self.corpora().items():
            guards.check_foreign(job, name, corpus, self.options.max_foreign)
        counts_for(job, [file for corpus in self.corpora().values() for file in corpus.token_files()])

    def _sorter(self) -> Sorter:
        return OneLanguage(language.tokeniser_of(self.corpus), self.corpus.detected or self.corpus.lang)

    def tasks(self, writer: ShardWriter, size: int) -> Iterator[LoadTask]:
        """The pending files in order, with small ones packed together up to `size` bytes."""
        sorter = self._sorter()
        for (_, options), alike in itertools.groupby(self.pending, key=_way_of_reading):
            files = list(alike)
            sizes = [file.profile.size for file in files]
            for bundle in bundles(sizes, _bundle_limit(sizes, size)):
                yield LoadTask(
                    writer=writer,
                    files=files[bundle],
                    sorter=sorter,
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
            has_types = stripes[0].format.has_types
            unsettled += [Unsettled(each.shard, columns, has_types) for loaded in of_task for each in loaded.written]
            fresh += of_task
        with job.timed("load"):
            shards, findings = settle(job, unsettled)
        for written, shard in zip((each for loaded in fresh for each in loaded.written), shards, strict=True):
            written.shard = shard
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

    def _add_shards(self, loaded: LoadedShard, model: str | None) -> None:
        for written in loaded.written:
            self._add_shard(written, model)
        self.job.spent_checkpoints |= {loaded.checkpoint, f"{loaded.checkpoint}-end"}

    def _add_shard(self, written: WrittenShard, model: str | None) -> None:
        """Enter a shard that a worker has written in the job's manifest."""
        job = self.job
        shard = written.shard
        self.corpus.shards[shard.name] = shard
        for number in shard.sources:
            self.corpus.source(number).shards.append(shard.name)
        for file in [*shard.files(), *shard.derived_files()]:
            job.wrote(file)
        record(job, self.corpus, WrittenTokens(shard.tokens, written.counts))
        if model:
            self.corpus.tagged.setdefault(model, {})[shard.name] = shard.tokens
            job.summary.add_tagged(shard.tokens.rows)
        if shard.rejects:
            job.summary.rejects += shard.rejects.rows


def _bundle_limit(sizes: list[int], shard_size: int) -> int:
    """Files that would fill one shard, or little more, are put in two even ones, so that two cores share the work."""
    total = sum(sizes)
    if total < MIN_SHARED_BYTES:
        return shard_size
    larger_half = next(size for size in itertools.accumulate(sizes) if 2 * size >= total)
    return min(larger_half, shard_size)


def _way_of_reading(file: PendingFile) -> tuple[str, dict[str, str]]:
    """What the files of one task must share. Their encodings may differ."""
    return file.profile.format, {name: value for name, value in file.options.items() if name != "encoding"}
