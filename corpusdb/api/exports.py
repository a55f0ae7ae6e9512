"""The calls that write a corpus out. Each takes a file, an `s3://` object, or with no path stdout."""

import os
from collections.abc import Sequence
from pathlib import Path

from corpusdb.api.base import Base
from corpusdb.errors import UsageError


class Exports(Base):
    def export(
        self,
        corpus: str | None = None,
        path: str | Path | None = None,
        *,
        model: str | None = None,
        format: str | None = None,
        where: str | None = None,
        since: str | None = None,
        attributes: str | Sequence[str] | None = None,
        multiword: bool = False,
    ) -> None:
        """Write a tagged corpus out, in corpus order.

        The log says which model, version and release the tags are from, and so does a Parquet file's metadata.

        Args:
            corpus: The corpus. Default: the only one.
            path: A file or an `s3://` object, compressed if its name says so. Default: stdout.
            model: The model whose tags are written. Default: the only one.
            format: conllu, vertical, slash, underscore, jsonl, parquet or apertium. Default: by `path`, else conllu.
            where: A SQL condition on the view `documents`.
            since: A run's id. Only the documents that were loaded or tagged anew after it are written.
            attributes: A vertical file's columns after the form, such as "tag,lemma,features". Default: tag, lemma.
            multiword: Whether CoNLL-U has a contraction such as French "au" as a range row and its two words.

        Example:
            >>> warehouse.export("main", "bees.conllu", where="id = 'bees.txt'")
            >>> Path("bees.conllu").read_text().splitlines()[0]
            '# newdoc id = bees.txt'
        """
        from corpusdb import formats
        from corpusdb.export import provenance, selection, tagged_files
        from corpusdb.export.output import is_stream, output

        by_name = formats.by_suffix(str(path or ""))
        writer = formats.writer(format or (by_name or formats.DEFAULT_WRITER).name)
        tagged = self._tagged(corpus, model)
        inputs = {source.path for source in tagged.corpus.sources}
        if path and inputs & {str(path), os.path.realpath(path)}:
            raise UsageError(f"{path} is one of this corpus's own input files. Name another output.")
        shape = tagged_files.Shape.of(tagged, writer, attributes, multiword=multiword)
        chosen = selection.chosen(tagged, where, since)
        with output(path, self.path) as sink:
            tagged_files.export(
                tagged, writer, sink, threads=self._threads, reporter=self._reporter, chosen=chosen, shape=shape
            )
        if not (format or by_name or is_stream(path)):
            self._reporter.warn(f"{path} is written as CoNLL-U, since its name gives no format. --format sets another.")
        self._reporter.say(provenance.as_sentence(tagged))

    def sample(
        self,
        corpus: str | None = None,
        path: str | Path | None = None,
        *,
        model: str | None = None,
        sentences: int = 100,
        doubtful: bool = False,
        seed: int = 0,
    ) -> None:
        """Write some tagged sentences as CoNLL-U. Correct them, load them as a corpus, and train with `gold`.

        Args:
            corpus: As for `export`; so are `path` and `model`.
            sentences: How many.
            doubtful: Whether to choose those that would teach the model most, and not at random.
            seed: Another seed gives other sentences.

        Example:
            >>> warehouse.sample("main", "to-correct.conllu", sentences=3, doubtful=True)
            >>> Path("to-correct.conllu").read_text().count("# sent_id")
            3
        """
        from corpusdb import formats
        from corpusdb.analysis.sample import sample
        from corpusdb.export import provenance
        from corpusdb.export.output import output

        if sentences < 1 or not 0 <= seed < 2**63:
            raise UsageError("a sample has 1 or more sentences, and its seed is from 0 to 2^63 - 1.")
        tagged = self._tagged(corpus, model)
        passages = sample(tagged, sentences, doubtful, seed, self._threads)
        with output(path, self.path) as sink:
            formats.DEFAULT_WRITER.write(sink, map(formats.DEFAULT_WRITER.render, passages))
        self._reporter.say(provenance.as_sentence(tagged))

    def report(
        self,
        corpus: str | None = None,
        path: str | Path | None = None,
        *,
        model: str | None = None,
        by: str | None = None,
        gold: str | None = None,
        map: str | None = None,
    ) -> None:
        """Write one self-contained HTML page on a corpus: tags, words, rules, doubts and, given gold tags, accuracy.

        If several models have tagged the corpus, it compares them too.

        Args:
            corpus: As for `export`; so is `path`.
            model: The model that most of the page is about. Default: `auto`, or else the only one.
            by: A column of `documents`, for whose values keywords are shown.
            gold: As for `evaluate`; so is `map`.

        Example:
            >>> warehouse.report("main", "report.html")
            >>> "The commonest lemmas" in Path("report.html").read_text()
            True
        """
        from corpusdb.analysis.report.facts import gather
        from corpusdb.analysis.report.page import page
        from corpusdb.export.output import output
        from corpusdb.store.equivalents import default_model
        from corpusdb.tagging.tagged_corpus import TaggedCorpus

        manifest = self._snapshot()
        corpus = manifest.corpus_name(corpus)
        model = model or default_model(manifest, corpus, among=manifest.corpus(corpus).tagged)
        tagged = TaggedCorpus.of(self.path, manifest, corpus, model)
        with output(path, self.path) as sink:
            facts = gather(tagged, gold=gold, map_name=map, by=by, threads=self._threads, reporter=self._reporter)
            sink.write(page(facts).encode())
