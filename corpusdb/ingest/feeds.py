"""A feed: inputs whose documents go to a corpus for each language, such as main-fr and main-de.

The manifest keeps the feed's files once, in a `Corpus` with no shards. To load, a job gathers the shards of all its
languages into that record, and treats it as one corpus. So a changed file, --prune and --unique work across languages
as they do within one. It then deals the shards out again, each by its `lang`.
"""

import msgspec

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.ingest import language, source_tables
from corpusdb.ingest.languages.sorting import EachLanguage, Sorter
from corpusdb.ingest.loader import Loader
from corpusdb.ingest.options import LoadOptions
from corpusdb.inputs.discovery import Listing
from corpusdb.languages.codes import UNKNOWN, from_label
from corpusdb.store.manifest import Corpus, Manifest, Source, check_name


def name_in(name: str, lang: str) -> str:
    """The name of a feed's corpus, or of its model, in one language."""
    return f"{name}-{lang}"


class FeedLoader(Loader):
    """Loads a feed as one corpus, which it splits by language once the documents are in."""

    DEFAULT_LANG = UNKNOWN

    def __init__(self, job: Job, name: str, options: LoadOptions) -> None:
        if options.max_foreign is not None:
            raise UsageError("with --by-language no document is foreign. Leave out --max-foreign.")
        super().__init__(job, name, options)
        self.to_be_tagged: frozenset[str] = frozenset()  # the languages that this job goes on to tag
        _gather(job.manifest, name, self.corpus)
        if self.is_new and name in job.manifest.corpora:
            remedy = f"If the corpora by language replace it: corpusdb drop --corpus {name}"
            job.warn(f'the corpus "{name}" stays as it is, with all its languages together. {remedy}')

    def corpora(self) -> dict[str, Corpus]:
        return self.job.manifest.corpora_of(self.name)

    def _records(self, manifest: Manifest) -> dict[str, Corpus]:
        return manifest.feeds

    def _set_language(self, listing: Listing) -> None:
        """--lang is that of the documents whose language is unclear."""
        lang = from_label(self.options.lang) if self.options.lang else self.corpus.lang
        if lang is None:
            raise UsageError(
                f'--lang "{self.options.lang}" is no language code. Name one, such as fr, for unclear documents.'
            )
        self.corpus.lang = lang

    def _detect_language(self) -> None:
        """A feed has none of its own."""

    def _sorter(self) -> Sorter:
        return EachLanguage(language.tokeniser_of(self.corpus), self.corpus.lang, tuple(sorted(self.to_be_tagged)))

    def _finish(self) -> None:
        _deal_out(self.job, self.name, self.corpus)
        super()._finish()
        self.job.summary.corpora = {
            name: {"lang": corpus.lang, "documents": corpus.documents, "tokens": corpus.tokens}
            for name, corpus in self.corpora().items()
        }


def _gather(manifest: Manifest, name: str, feed: Corpus) -> None:
    """Put the shards, tags and counts of a feed's corpora into the feed's own record."""
    for corpus in manifest.corpora_of(name).values():
        feed.shards |= corpus.shards
        feed.counts |= corpus.counts
        for model, files in corpus.tagged.items():
            feed.tagged[model] = feed.tagged.get(model, {}) | files
        for source in corpus.sources:
            feed.source(source.number).shards += source.shards


def _deal_out(job: Job, name: str, feed: Corpus) -> None:
    """The reverse. A language that is new gets a corpus, and one that has gone keeps an empty one."""
    languages = {shard.lang for shard in feed.shards.values()}
    languages |= {corpus.lang for corpus in job.manifest.corpora_of(name).values()}
    for lang in sorted(languages):
        corpus = _corpus_for(job.manifest, name, lang)
        corpus.shards = {key: shard for key, shard in feed.shards.items() if shard.lang == lang}
        corpus.tagged = {model: dict(feed.tagged.get(model, {})) for model in corpus.tagged}
        corpus.counts = dict(feed.counts)
        corpus.tidy()
        corpus.next_source = feed.next_source
        corpus.unique = feed.unique
        corpus.sheet = feed.sheet
        sources = _sources_in(feed, corpus)
        if sources != corpus.sources or not job.is_intact(corpus.source_table):
            corpus.sources = sources
            source_tables.store_sources(job, corpus)
    feed.shards = {}
    feed.tagged = {}
    feed.counts = {}
    for source in feed.sources:
        source.shards = []


def _corpus_for(manifest: Manifest, name: str, lang: str) -> Corpus:
    own_name = check_name("corpus", name_in(name, lang))
    corpus = manifest.corpora.setdefault(own_name, Corpus(lang, feed=name))
    if corpus.feed != name:
        raise UsageError(f'--by-language needs the name "{own_name}", which a corpus has. Choose another --corpus.')
    return corpus


def _sources_in(feed: Corpus, corpus: Corpus) -> list[Source]:
    """Copies of the feed's sources that have any of this corpus's shards."""
    commits = {source.number: source.commit for source in corpus.sources}
    sources = []
    for number in sorted({number for shard in corpus.shards.values() for number in shard.sources}):
        source = feed.source(number)
        shards = [name for name in source.shards if name in corpus.shards]
        sources.append(msgspec.structs.replace(source, shards=shards, commit=commits.get(number, 0)))
    return sources
