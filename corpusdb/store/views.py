"""The SQL of each view over one commit."""

import json
import tomllib
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from corpusdb.store.columns import ANNOTATIONS, CORE_COLUMNS, Annotation
from corpusdb.store.database import filled, identifier, literal, path_literal, query_text
from corpusdb.store.equivalents import equivalents_query
from corpusdb.store.layout import LOG, SQL_FOLDER
from corpusdb.store.manifest import Corpus, Manifest, StoredModel
from corpusdb.store.metadata import merged_type, value_sql
from corpusdb.store.scans import from_clauses, scan
from corpusdb.store.shards import IDS_PER_SOURCE, LiveRows

Expressions = dict[str, str]  # a view's column → the SQL that gives it


@cache
def schema() -> dict[str, dict[str, Any]]:
    """Each view's `about`, and its `columns` as name → [SQL type, description]."""
    views = tomllib.loads((SQL_FOLDER / "views" / "schema.toml").read_text(encoding="utf-8"))
    for annotation in ANNOTATIONS:
        views["tagged"]["columns"][annotation.name] = [annotation.storage.sql_type, annotation.description]
    return views


class Views:
    """Builds each view as a union of branches.

    A branch reads a set of files that have the same columns, under the alias `f`, and adds constants that name them,
    such as their corpus. A column that a branch does not give is null.
    """

    def __init__(self, root: Path, manifest: Manifest) -> None:
        """Gather every view's branches, from the corpora, feeds and models of one commit."""
        self.root = root
        self.manifest = manifest
        self.metadata = {name: merged_type(kinds) for name, kinds in metadata_kinds(manifest).items()}
        self.types = {view: _types_of(view) for view in schema()}
        self.types["documents"] |= self.metadata
        self.branches: dict[str, list[str]] = defaultdict(list)
        for name, corpus in manifest.corpora.items():
            self._add_corpus(name, corpus)
        for name, feed in manifest.feeds.items():
            self._add_skipped(feed, {"corpus": literal(name)})
        for name, model in manifest.models.items():
            self._add_model(name, model)
        self.branches["descriptions"].append(query_text("views/descriptions"))
        if (root / LOG).exists():
            self.branches["runs"].append(filled("views/runs", {"$log": path_literal(root / LOG)}))

    def statements(self, view: str) -> str:
        """The SQL that creates a view, with its description and those of its columns."""
        declared = schema()[view]
        descriptions = {name: description for name, (_, description) in declared["columns"].items()}
        if view == "documents":
            descriptions = dict.fromkeys(self.metadata, "Metadata from the input.") | descriptions
        statements = [
            f"create view {view} as\n{self.query(view)}",
            f"comment on view {view} is {literal(declared['about'])}",
        ]
        for name, description in descriptions.items():
            statements.append(f"comment on column {view}.{identifier(name)} is {literal(description)}")
        return ";\n".join(statements)

    def query(self, view: str) -> str:
        return "\nunion all\n".join(self.branches[view]) or f"{self.select(view, {})} where false"

    def select(self, view: str, columns: Expressions) -> str:
        """The select clause of a branch."""
        casts = [
            f"cast({columns.get(name, 'null')} as {kind}) as {identifier(name)}"
            for name, kind in self.types[view].items()
        ]
        return "select " + ", ".join(casts)

    def _add(self, view: str, files: list[LiveRows], columns: Expressions, join: str = "") -> None:
        for rows in from_clauses(self.root, files):
            self.branches[view].append(f"{self.select(view, columns)} from {rows} {join}")

    def _add_corpus(self, name: str, corpus: Corpus) -> None:
        if not corpus.source_table:
            return
        constants = {"corpus": literal(name)}
        sources = scan(self.root, [corpus.source_table])
        self._add("sources", [LiveRows(corpus.source_table)], _stored(self.types["sources"]) | constants)
        self._add_tokens(corpus, constants)
        self._add_documents(corpus, constants, sources)
        self._add_rejects(corpus, constants, sources)
        for model in corpus.tagged:
            self._add_tagged(corpus, model, constants | {"model": literal(model)})

    def _add_tokens(self, corpus: Corpus, constants: Expressions) -> None:
        by_columns = defaultdict(list)
        for shard in corpus.ordered_shards():
            by_columns[tuple(shard.input_columns)].append(shard.live_rows())
        for input_columns, files in by_columns.items():
            self._add("tokens", files, _stored([*CORE_COLUMNS, *input_columns]) | constants)

    def _add_documents(self, corpus: Corpus, constants: Expressions, sources: str) -> None:
        """A document's row is joined to its source's (`s`), and to its row in the sheet of --metadata (`m`)."""
        columns = _stored(["doc_id", "id", "space_before"]) | constants
        columns |= {"source": "s.source", "encoding": "s.encoding"}
        if any(source.label for source in corpus.sources):
            columns["id"] = "coalesce(f.id, s.label)"
        join = f"inner join {sources} as s on f.doc_id // {IDS_PER_SOURCE} = s.number"
        sheet_kinds = {}
        if corpus.sheet:
            join += f" left join {scan(self.root, [corpus.sheet.table])} as m on f.doc_id = m.doc_id"
            sheet_kinds = corpus.sheet.kinds
        by_metadata = defaultdict(list)
        for shard in corpus.ordered_shards():
            by_metadata[tuple(shard.metadata.items())].append(shard.live_rows(shard.documents))
        for metadata, files in by_metadata.items():
            self._add("documents", files, columns | self._metadata_values(sheet_kinds, dict(metadata)), join)

    def _metadata_values(self, sheet_kinds: dict[str, str], own_kinds: dict[str, str]) -> Expressions:
        """Where the sheet and the input both have a column, the sheet's value comes first."""
        spellings = {name.lower(): name for name in self.metadata}
        choices = defaultdict(list)
        for table, kinds in ("m", sheet_kinds), ("f", own_kinds):
            for column, kind in kinds.items():
                name = spellings[column.lower()]
                choices[name].append(value_sql(f"{table}.{identifier(column)}", kind, self.metadata[name]))
        return {name: f"coalesce({', '.join(values)})" for name, values in choices.items()}

    def _add_rejects(self, corpus: Corpus, constants: Expressions, sources: str) -> None:
        """The records that were skipped, and then the whole files."""
        records = [LiveRows(shard.rejects) for shard in corpus.ordered_shards() if shard.rejects]
        columns = _stored(["line", "reason", "text"]) | constants | {"file": "s.source"}
        self._add("rejects", records, columns, f"inner join {sources} as s on f.source = s.number")
        self._add_skipped(corpus, constants)

    def _add_skipped(self, corpus: Corpus, constants: Expressions) -> None:
        if corpus.skipped_table:
            self._add("rejects", [LiveRows(corpus.skipped_table)], _stored(["file", "line", "reason"]) | constants)

    def _add_tagged(self, corpus: Corpus, model: str, constants: Expressions) -> None:
        tagged = corpus.tagged[model]
        files = [shard.live_rows(tagged[shard.name]) for shard in corpus.ordered_shards() if shard.name in tagged]
        annotations = self.manifest.models[model].annotations
        self._add("tagged", files, _stored(CORE_COLUMNS) | _decoded(annotations) | constants)
        counted = [annotation for annotation in annotations if annotation.name in self.types["word_counts"]]
        self._add_word_counts(corpus, files, _stored(["form"]) | _decoded(counted), constants)

    def _add_word_counts(
        self, corpus: Corpus, files: list[LiveRows], keys: Expressions, constants: Expressions
    ) -> None:
        """Add up the shards' stored counts. A shard that has none is counted by the query."""
        counted = [LiveRows(counts) for counts in map(corpus.counts_of, files) if counts]
        uncounted = [file for file in files if not corpus.counts_of(file)]
        select = "select " + ", ".join(f"{value} as {name}" for name, value in keys.items())
        parts = [f"{select}, f.n as n from {rows}" for rows in from_clauses(self.root, counted)]
        parts += [f"{select}, 1 as n from {rows}" for rows in from_clauses(self.root, uncounted)]
        if parts:
            totals = self.select("word_counts", {name: f"c.{name}" for name in keys} | {"n": "sum(c.n)"} | constants)
            self.branches["word_counts"].append(f"{totals} from ({' union all '.join(parts)}) as c group by all")

    def _add_model(self, name: str, model: StoredModel) -> None:
        """Its rows of `models` and `tag_equivalents`, and each of its tables that is named like a view."""
        row = {
            "model": name,
            "method": model.method,
            "version": model.version,
            "lang": model.lang,
            "corpora": ", ".join(model.corpora),
            "settings": json.dumps(model.options),
            "tokens": model.tokens,
            "words": model.words,
            "rules": model.tables["rules"].rows,
            "trained_at": model.trained_at,
            "seconds": model.seconds,
        }
        self.branches["models"].append(self.select("models", {key: literal(value) for key, value in row.items()}))
        select = self.select("tag_equivalents", _stored(self.types["tag_equivalents"]) | {"model": literal(name)})
        rows = equivalents_query(self.root, self.manifest, name)
        self.branches["tag_equivalents"].append(f"{select} from (\n{rows}) as f")
        for table, file in model.tables.items():
            if table in self.types:
                self._add(table, [LiveRows(file)], _stored(self.types[table]) | {"model": literal(name)})


def _stored(names: Iterable[str]) -> Expressions:
    """Columns that the files hold as they are. Unqualified, they would clash with a macro's parameter of that name."""
    return {name: f"f.{identifier(name)}" for name in names}


def _decoded(annotations: list[Annotation]) -> Expressions:
    return {annotation.name: annotation.sql("f") for annotation in annotations}


def _types_of(view: str) -> dict[str, str]:
    return {name: kind for name, (kind, _) in schema()[view]["columns"].items()}


def metadata_kinds(manifest: Manifest) -> dict[str, set[str]]:
    """The user's document columns, and the kinds of their parts. Letter case is ignored, as in SQL."""
    spellings: dict[str, str] = {}
    kinds = defaultdict(set)
    for corpus in manifest.corpora.values():
        parts = [shard.metadata for shard in corpus.ordered_shards()]
        if corpus.sheet:
            parts.append(corpus.sheet.kinds)
        for part in parts:
            for name, kind in part.items():
                spelling = spellings.setdefault(name.lower(), name)
                kinds[spelling].add(kind)
    return kinds
