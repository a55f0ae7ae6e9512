"""What is searched: a corpus or a part of it, with a model's annotations or else with its own gold columns."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.analysis.search.attributes import WORD, attribute_names, plural, searchable_annotations
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.languages.spellings import letters_of
from corpusdb.native.arrays import Array, dictionary_array, one_chunk
from corpusdb.store.columns import FEATURES, FINE_TAG, NO_VALUE, TAG, Annotation
from corpusdb.store.files import File, read_table
from corpusdb.store.manifest import Corpus, Manifest
from corpusdb.store.shards import IDS_PER_SOURCE, Shard, rows_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets import features
from corpusdb.text.spelling import Letters


@dataclass(frozen=True)
class Scope:
    """Reads the chosen documents of a corpus, a shard at a time.

    Columns are asked for by name. An attribute (see `attributes.py`) comes as a dictionary array of strings with no
    nulls. Any other name, such as `position`, gives that column as it is stored.
    """

    root: Path
    name: str  # of the corpus
    corpus: Corpus
    tagged: TaggedCorpus | None  # None if the gold columns are searched
    chosen: Array | None  # sorted doc_ids; None for all

    @classmethod
    def of(
        cls,
        root: Path,
        manifest: Manifest,
        corpus: str | None = None,
        model: str | None = None,
        where: str | None = None,
    ) -> "Scope":
        """From the user's `--corpus`, `--model` and `--where`. A corpus that no model has tagged needs no model."""
        name = manifest.corpus_name(corpus)
        stored = manifest.corpus(name)
        tagged = None
        if model or stored.tagged:
            tagged = TaggedCorpus.of(root, manifest, name, model)
        chosen = None
        if where is not None:
            from corpusdb.export import selection  # DuckDB is slow to import

            chosen = selection.where(root, manifest, name, where)
            if not len(chosen):
                raise UsageError(f'no document of the corpus "{name}" meets --where {where}. Check the condition.')
        return cls(root=root, name=name, corpus=stored, tagged=tagged, chosen=chosen)

    @cached_property
    def tags(self) -> list[str]:
        """The model's tags, or else the gold tags that occur in the corpus."""
        if self.tagged:
            return self.tagged.model.tags
        return self._gold_values(TAG)

    @cached_property
    def fine_tags(self) -> list[str]:
        """The same for fine tags."""
        if self.tagged:
            return self.tagged.model.features.get(features.FINE_TAG, [])
        return self._gold_values(FINE_TAG)

    @cached_property
    def features(self) -> dict[str, list[str]]:
        """The same for each feature and its values."""
        if self.tagged:
            return {name: values for name, values in self.tagged.model.features.items() if name != features.FINE_TAG}
        return features.inventory_of(feature for bundle in self._gold_values(FEATURES) for feature in bundle.split("|"))

    @cached_property
    def letters(self) -> Letters:
        """Those that the language spells in two ways. A user's pack may be gone, but its model remembers them."""
        if self.corpus.lang in built_in_codes():
            return letters_of(Pack(self.corpus.lang))
        return self.tagged.model.letters if self.tagged else ()

    def _gold_values(self, annotation: Annotation) -> list[str]:
        column = self._gold_column(annotation)
        values: set[str] = set()
        for shard in self.corpus.shards.values():
            if column and column in shard.input_columns:
                table = read_table(self.root, shard.tokens, [column], encoded=True)
                values.update(one_chunk(table[column]).dictionary.to_pylist())
        return sorted(values)

    def why_missing(self, attribute: str) -> str | None:
        """A message that says why the tokens here lack an attribute; None if they have it."""
        if attribute == WORD:
            return None
        annotation = searchable_annotations()[attribute]
        values = plural(attribute)
        if self.tagged and annotation.stored_name not in self.tagged.model.columns:
            is_for_auto = annotation in (FEATURES, FINE_TAG) and self.tagged.model.method != "auto"
            remedy = "Choose one of the method auto." if is_for_auto else "Train it again, or choose another."
            return f'the model "{self.tagged.model_name}" gives no {values}. {remedy}'
        if self.tagged and annotation is FINE_TAG and not self.fine_tags:
            return (
                f'the model "{self.tagged.model_name}" gives no fine tags: only English has them. Use tag or features.'
            )
        if not self.tagged and not self._gold_column(annotation):
            return f'the corpus "{self.name}" has no {values}. Tag it first, with `corpusdb run` or `corpusdb tag`.'
        return None

    def require(self, attribute: str) -> None:
        """Check an attribute that the user wants to count by."""
        names = attribute_names()
        if attribute not in names:
            raise UsageError(f'count by {", ".join(names[:-1])} or {names[-1]}, not by "{attribute}".')
        if reason := self.why_missing(attribute):
            raise UsageError(reason)

    def shards(self) -> list[Shard]:
        """The shards that may have tokens in scope, in corpus order."""
        shards = [shard for shard in self.corpus.ordered_shards() if shard.size]
        if self.chosen is None:
            return shards
        return [shard for shard in shards if len(_in_sources_of(shard, self.chosen))]

    def covers(self, shard: Shard) -> bool:
        """Whether all of a shard's documents are known to be in scope."""
        if self.chosen is None:
            return True
        if not shard.hashes:  # only that file lists the document that goes on from the shard before
            return False
        documents = shard.live_rows(shard.hashes).read(self.root, ["doc_id"])
        return bool(np.isin(documents["doc_id"], _in_sources_of(shard, self.chosen)).all())

    def read(self, shard: Shard, names: Collection[str]) -> pa.Table:
        """Some columns of the shard's tokens that are in scope."""
        if self.chosen is None:
            return self._decode(self._read_stored(shard, names), names)
        tokens = self._read_stored(shard, [*names, "doc_id"])
        is_chosen = rows_of(_in_sources_of(shard, self.chosen), tokens["doc_id"].to_numpy())
        return self._decode(tokens.filter(is_chosen), names)

    def word_counts(self, shard: Shard, attributes: Collection[str]) -> pa.Table | None:
        """The shard's stored word counts: the attributes, and `n`. None if they are not stored, or lack an attribute.

        They are those of the whole shard, even if the scope has only a part of it.
        """
        annotations = [annotation for name, annotation in searchable_annotations().items() if name in attributes]
        if annotations and not self.tagged:  # gold columns are not counted
            return None
        if not all(annotation.is_per_word for annotation in annotations):
            return None
        token_file = self._token_file(shard)
        counts_file = self.corpus.counts_of(shard.live_rows(token_file)) if token_file else None
        if not counts_file:
            return None
        names = [*attributes, "n"]
        counts = read_table(self.root, counts_file, self._stored_columns(names))
        if not all(annotation.is_in(counts) for annotation in annotations):
            return None
        return self._decode(_with_coded_forms(counts), names)

    def exact_word_counts(self, shard: Shard, attributes: Collection[str]) -> pa.Table | None:
        """`word_counts`, but None too if they may include tokens that are not in scope."""
        return self.word_counts(shard, attributes) if self.covers(shard) else None

    def read_for_counting(self, shard: Shard, attributes: Collection[str]) -> pa.Table:
        """The shard's exact word counts, which have a column `n`, or else its tokens."""
        counts = self.exact_word_counts(shard, attributes)
        return self.read(shard, attributes) if counts is None else counts

    @cached_property
    def _input_columns(self) -> set[str]:
        return {name for shard in self.corpus.shards.values() for name in shard.input_columns}

    def _gold_column(self, annotation: Annotation) -> str | None:
        """The corpus's own column that stands in for an annotation where there is no model."""
        return next((name for name in annotation.conllu_fields if name in self._input_columns), None)

    def _token_file(self, shard: Shard) -> File | None:
        """The file that has every column that may be asked for. None if the model has not yet tagged the shard."""
        if not self.tagged:
            return shard.tokens
        return self.corpus.tagged.get(self.tagged.model_name, {}).get(shard.name)

    def _read_stored(self, shard: Shard, names: Collection[str]) -> pa.Table:
        columns = self._stored_columns(names)
        file = self._token_file(shard)
        if file:
            return shard.live_rows(file).scan(self.root, columns)
        assert self.tagged
        own_columns = [column for column in columns if column not in self.tagged.model.columns]
        return self.tagged.read(shard, own_columns)  # which tags the shard on the way

    def _stored_columns(self, names: Collection[str]) -> list[str]:
        """The stored columns that `_decode` needs to make these."""
        annotations = searchable_annotations()
        columns = []
        for name in names:
            if name not in annotations:
                columns.append(self._source_column(name))
            elif self.tagged:
                columns += annotations[name].columns_to_read
            else:  # a shard may lack the gold column, and `position` then gives the number of rows
                columns += [self._source_column(name), "position"]
        return list(dict.fromkeys(columns))

    def _source_column(self, name: str) -> str:
        """The stored column that a name stands for, where no model gives it."""
        if name == WORD:
            return "form"
        annotation = searchable_annotations().get(name)
        gold_column = self._gold_column(annotation) if annotation else None
        return gold_column or name

    def _decode(self, stored: pa.Table, names: Collection[str]) -> pa.Table:
        return pa.table({name: self._decode_column(stored, name) for name in names})

    def _decode_column(self, stored: pa.Table, name: str) -> pa.Array:
        annotation = searchable_annotations().get(name)
        if annotation and self.tagged:
            return _as_attribute(annotation.values(stored))
        column = self._source_column(name)
        if column not in stored.column_names:
            return _as_attribute(pa.nulls(len(stored), pa.string()))
        values = one_chunk(stored[column])
        return _as_attribute(values) if annotation else values


def _as_attribute(values: pa.Array) -> pa.DictionaryArray:
    """Any column as a dictionary array of strings with no nulls."""
    if not pa.types.is_dictionary(values.type):
        return pc.fill_null(values.cast(pa.string()), NO_VALUE).dictionary_encode()
    if not values.null_count:
        return values
    with_no_value = pa.concat_arrays([values.dictionary, pa.array([NO_VALUE], values.dictionary.type)])
    return pa.DictionaryArray.from_arrays(values.indices.fill_null(len(values.dictionary)), with_no_value, safe=False)


def _with_coded_forms(counts: pa.Table) -> pa.Table:
    """Word counts with their forms as a dictionary array. Few repeat, so each row simply has an entry of its own."""
    if "form" not in counts.column_names:
        return counts
    forms = dictionary_array(np.arange(len(counts), dtype=np.int32), one_chunk(counts["form"]))
    return counts.set_column(counts.column_names.index("form"), "form", forms)


def _in_sources_of(shard: Shard, doc_ids: Array) -> Array:
    """Those of some sorted doc_ids that lie between the shard's first source and its last."""
    lowest = min(shard.sources) * IDS_PER_SOURCE
    beyond = (max(shard.sources) + 1) * IDS_PER_SOURCE
    first, end = np.searchsorted(doc_ids, [lowest, beyond])
    return doc_ids[first:end]
