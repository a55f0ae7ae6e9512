"""The calls that use a model on new text, carry it elsewhere, and write what goes into one: lexicons, rules, packs."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from corpusdb import methods
from corpusdb.api.base import Base
from corpusdb.errors import UsageError, require_file
from corpusdb.store import layout
from corpusdb.store.manifest import Manifest, check_name

if TYPE_CHECKING:
    import polars as pl

    from corpusdb.model import Model
    from corpusdb.tagging.models import OpenModel


class Models(Base):
    def model(self, name: str = methods.DEFAULT) -> "Model":
        """A trained model in memory, for tagging strings and Polars columns with no load step.

        Args:
            name: The model's name.

        Example:
            >>> warehouse.model().tag("The bees.")
            [('The', 'DET'), ('bees', 'NOUN'), ('.', 'PUNCT')]
        """
        from corpusdb.model import Model
        from corpusdb.tagging.models import OpenModel

        return Model(OpenModel.of(self.path, name, self._snapshot().model(name)))

    def explain(self, text: str, *, model: str | None = None, lang: str | None = None) -> "pl.DataFrame":
        """Show each token's candidate tags, the winner, and why it won, as `Model.explain` does.

        Args:
            text: A sentence or a few.
            model: As for `apply`; so is `lang`.

        Example:
            >>> warehouse.explain("The bees.")["tag"].to_list()
            ['DET', 'NOUN', 'PUNCT']
        """
        from corpusdb.api.model_choice import ForText
        from corpusdb.model import Model

        opened = ForText(self._chosen_model(model, lang), self._reporter).of_text(text)
        return Model(opened).explain(text)

    def apply(
        self,
        source: IO[bytes] | None = None,
        path: str | Path | None = None,
        *,
        model: str | None = None,
        lang: str | None = None,
        to: str | None = None,
        encoding: str | None = None,
        **options: Any,
    ) -> None:
        """Tag a stream, storing nothing. Whatever is complete is answered as soon as the stream pauses.

        Args:
            source: An open binary file. Default: stdin.
            path: Where to write. Default: stdout.
            model: A model's name, or its file. Default: the only one; if there is none, a ready one.
            lang: The text's language, which chooses among the warehouse's models, or else a ready one.
            to: The format to write. Default: the input's if it holds tags, else conllu.
            encoding: The stream's encoding. Default: UTF-8, or what a byte-order mark says.
            options: How to read it: `format`, `text_column` and `id_column`, as for `load`.

        Example:
            >>> warehouse.apply(io.BytesIO(b"The bees."), "bees.slash", to="slash")
            >>> Path("bees.slash").read_text().split()
            ['The/DET', 'bees/NOUN', './PUNCT']
        """
        from corpusdb.api.model_choice import ForText
        from corpusdb.export.output import output
        from corpusdb.ingest.options import ReadOptions
        from corpusdb.tagging.apply import apply

        choice = ForText(self._chosen_model(model, lang), self._reporter).of_stream
        reading = ReadOptions(**options).for_readers()
        if encoding:
            reading["encoding"] = encoding
        with output(path, self.path if layout.is_warehouse(self.path) else None) as sink:
            apply(choice, source=source or sys.stdin.buffer, sink=sink, options=reading, to=to)

    def export_model(self, name: str, path: str | Path | None) -> None:
        """Write a model as one file of tables, for `import_model` or `Model.load`.

        It is a zip. If it holds simplemma's word lists, its `NOTICE.txt` gives their licences.

        Args:
            name: The model's name.
            path: A file or an `s3://` object.

        Example:
            >>> warehouse.export_model("auto", "english.model")
        """
        from corpusdb.export.model_files import NOTICE, has_word_lists, write_model
        from corpusdb.export.output import output

        model = self._snapshot().model(name)
        with output(path, self.path) as sink:
            write_model(self.path, name, model, sink)
        if has_word_lists(model):
            self._reporter.say(f"the file holds word lists under ODbL and CC BY-SA; the {NOTICE} in it has the terms")

    def import_model(self, path: str | Path, *, name: str | None = None) -> dict[str, Any]:
        """Add a model from a file. It tags here as it did where it was trained.

        Args:
            path: A file that `export_model` wrote.
            name: The model's name here. Default: the one that it had.

        Example:
            >>> warehouse.export_model("auto", "english.model")
            >>> Warehouse("elsewhere").import_model("english.model", name="english")["method"]
            'auto'
        """
        from corpusdb.export.model_files import import_model

        require_file(path)
        with self._writing("model import", {"path": str(path), "name": name}) as job:
            import_model(job, Path(path), name and check_name("model", name))
        return job.summary.as_dict()

    def export_rules(self, model: str, path: str | Path | None = None) -> None:
        """Write a brill model's rules in their paper's notation, in the order of learning, for `train` to read.

        Args:
            model: The model's name.
            path: Where to write. Default: stdout.

        Example:
            >>> summary = warehouse.train("brill", "main", max_rules=5)
            >>> warehouse.export_rules("brill", "rules.txt")
            >>> len(Path("rules.txt").read_text().splitlines())  # a comment, and the rules
            6
        """
        from corpusdb.export.model_text import write_rules

        write_rules(self.path, self._snapshot(), model, path)

    def export_fst(self, model: str, path: str | Path | None = None, *, minimise: bool = True) -> dict[str, Any]:
        """Turn a window model into a finite-state machine. It returns its `classes`, and its size `before` and `after`.

        Args:
            model: The model's name.
            path: Where to write it in AT&T format, with .isyms and .osyms files beside it. Default: nowhere.
            minimise: Whether to merge the states that behave alike.

        Example:
            >>> summary = warehouse.train("window", "main", left=1, right=0)
            >>> sizes = warehouse.export_fst("window", "tagger.att")
            >>> sizes["after"]["states"] <= sizes["before"]["states"]
            True
        """
        from corpusdb.export.model_text import write_machine

        memory = 2 * self._resources.sql_memory
        return write_machine(self.path, self._snapshot(), model, path=path, minimise=minimise, memory=memory)

    def export_lexicon(self, model: str, path: str | Path | None = None) -> None:
        """Write a model's lexicon, a word a line with its likeliest tag first, for `train`'s `lexicon`.

        Args:
            model: The model's name.
            path: Where to write. Default: stdout.

        Example:
            >>> warehouse.export_lexicon("auto", "lexicon.tsv")
            >>> Path("lexicon.tsv").read_text().split()[:2]
            ['the', 'DET']
        """
        from corpusdb.analysis import lexicon

        self._write_lexicon(lexicon.of_model(self.path, self._snapshot(), model), path)

    def derive_lexicon(
        self,
        corpora: str | Sequence[str],
        path: str | Path | None = None,
        *,
        closed: bool = False,
        coverage: float = 1.0,
        min_share: float = 0.01,
        min_count: int | None = None,
        lower: bool = False,
        open_tags: Sequence[str] = (),
        gold: str | None = None,
        map: str | None = None,
    ) -> None:
        """Write a lexicon from the gold tags of corpora.

        Args:
            corpora: One or more corpora that were loaded with their tags.
            path: Where to write. Default: stdout.
            closed: Whether to keep only the closed-class words.
            coverage: Keep the commonest words that cover this share of the tokens.
            min_share: Drop a tag with less than this share of its word.
            min_count: Drop a tag that is seen less often. Default: 3 if `closed`, else 1.
            lower: Whether to merge spellings that differ in letter case. `closed` implies it.
            open_tags: For `closed`, the open tags. Default: those of Penn and UD.
            gold: As for `evaluate`; so is `map`.

        Example:
            >>> size = Path("gold.slash").write_text("We/PRON book/VERB a/DET book/NOUN ./PUNCT")
            >>> summary = warehouse.load("gold", "gold.slash", lang="en")
            >>> warehouse.derive_lexicon("gold", "lexicon.tsv")
            >>> Path("lexicon.tsv").read_text().split()[:3]
            ['book', 'NOUN', 'VERB']
        """
        from corpusdb.analysis import lexicon
        from corpusdb.languages.pack import Pack

        manifest = self._snapshot()
        corpora = [corpora] if isinstance(corpora, str) else list(corpora)
        counts = lexicon.gold_counts(self.path, manifest, corpora, gold=gold, map_name=map, lower=lower or closed)
        entries = lexicon.derive(
            counts,
            Pack(manifest.corpus(corpora[0]).lang),
            closed=closed,
            coverage=coverage,
            min_share=min_share,
            min_count=min_count,
            open_tags=open_tags,
        )
        if entries.is_empty():
            raise UsageError("no word passes the filters. Lower --min-count or --min-share, or use a larger corpus.")
        self._write_lexicon(entries, path)

    def draft_pack(self, corpus: str, folder: str | Path, *, model: str | None = None) -> None:
        """Draft a language pack from raw text: function words grouped by cluster, and the productive endings.

        Args:
            corpus: The corpus's name.
            folder: A new or empty folder for the pack.
            model: A model, such as one that the encoder taught, whose tags fill in what you would have to name.

        Example:
            >>> warehouse.draft_pack("main", "my-pack")
            >>> Path("my-pack/closed.tsv").exists()
            True
        """
        from corpusdb.engine.job import scratch_job
        from corpusdb.export.output import output
        from corpusdb.packtools.draft import draft, lexicon_of

        folder = Path(folder)
        if folder.exists() and (folder.is_file() or any(folder.iterdir())):
            raise UsageError(f"{folder} is not empty, and a draft overwrites nothing. Name a new folder.")
        manifest = self._snapshot()
        lexicon = lexicon_of(self.path, model, manifest.model(model)) if model else None
        with scratch_job(self.path, manifest, self._resources, self._reporter) as job:
            files = draft(job, corpus, lexicon)
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            with output(folder / name) as sink:
                sink.write(text.encode())

    def audit_pack(
        self, corpus: str | None = None, *, model: str | None = None, limit: int | None = 20
    ) -> "pl.DataFrame":
        """What a pack's author should look at: a row per finding, with those that concern the most tokens first.

        The columns are `kind`, `word`, `tokens`, `finding` and `example`. The kinds are `X`, `doubtful`, `unknown`,
        `lemma`, `split` and `abbreviation`.

        Args:
            corpus: The corpus. Default: the only one.
            model: A model of `auto`. Default: the only one.
            limit: The most findings of each kind. With None or 0, all.

        Example:
            >>> warehouse.audit_pack("main").columns
            ['kind', 'word', 'tokens', 'finding', 'example']
        """
        from corpusdb.packtools.audit import audit

        if limit is not None and limit < 0:
            raise UsageError("the limit cannot be negative. Give 0 for all the findings.")
        return audit(self._tagged(corpus, model), limit, threads=self._threads, reporter=self._reporter)

    def _chosen_model(self, model: str | None, lang: str | None) -> "OpenModel | None":
        """There need be no warehouse, unless one was named and nothing else says what to use: that may be a slip."""
        from corpusdb.api.model_choice import chosen

        is_needed = self._is_named and not lang and not (model and Path(model).expanduser().is_file())
        manifest = self._snapshot() if is_needed or layout.is_warehouse(self.path) else Manifest()
        return chosen(self.path, manifest, model=model and str(model), lang=lang)

    def _write_lexicon(self, entries: "pl.DataFrame", path: str | Path | None) -> None:
        from corpusdb.export.output import output
        from corpusdb.methods.common.lexicons import lexicon_text

        with output(path, self.path) as sink:
            sink.write(lexicon_text(entries).encode())
