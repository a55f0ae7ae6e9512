"""JSON Lines: a document a line coming in, a sentence a line going out."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common import records
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext, line_blocks
from corpusdb.formats.common.columns import Column, column_of, ids_of
from corpusdb.formats.common.formatters import Strand, sentence_layout, woven_by_sentence, woven_bytes
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.store.columns import LEMMA

MAX_NESTING = 100
MAX_FIELDS = 1_000  # distinct field names in one shard; each becomes a column
_decode = msgspec.json.Decoder().decode
_TOO_DEEP = f"nested more than {MAX_NESTING} levels deep. Flatten the record."


class JsonLines(Format):
    name = "jsonl"
    suffixes: ClassVar[tuple[str, ...]] = (".jsonl", ".ndjson")
    spans_blocks = False
    checks_bytes = True

    def recognises(self, head: str) -> bool:
        return bool(re.match(r'\s*\{\s*"[^"\n]*"\s*:', head))

    def is_cut_off(self, last_line: bytes) -> bool:
        try:
            json.loads(last_line.decode("utf-8-sig"))
        except (ValueError, RecursionError):
            return True
        return False

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        return line_blocks(file, source, size)

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        doc_ids, texts, rows = [], [], []
        text_field, id_field = records.wanted(context, "text"), context.options.get("id_column")
        fields: dict[str, None] = {}
        paths = records.nested_columns(context)
        for block in blocks:
            base = block.doc_id(0)
            for number, line in enumerate(block.data.split(b"\n"), block.line):
                try:
                    row = _lifted(_decode(line), paths) if paths else _decode(line)
                    text = row.pop(text_field)
                    usual = type(text) is str and row.keys() <= fields.keys() and (not id_field or id_field in row)
                    usual = usual and (len(line) - len(text) < 2 * MAX_NESTING or _depth(row) <= MAX_NESTING)
                except (ValueError, RecursionError, KeyError, TypeError, AttributeError):
                    usual = False
                if not usual:
                    if not line.strip():
                        continue
                    try:
                        text, row = _read_carefully(line, context)
                        if len(fields.keys() | row.keys()) > MAX_FIELDS:
                            raise ValueError(f"over {MAX_FIELDS:,} different fields. Nest the rare ones in one field.")
                    except ValueError as error:
                        context.reject(block.source, InputError(block.name, number, str(error)), line)
                        continue
                    fields |= dict.fromkeys(row)
                doc_ids.append(base + number)
                texts.append(text)
                rows.append(row)
        others = _columns(rows, list(fields), records.wanted(context, "id"))
        return records.documents_batch([(doc_ids, pa.array(texts, pa.string()), others)], context)

    def render(self, passage: Passage) -> Array:
        """`start` and `end` count code points in the document; `text` is the sentence's own stretch of it."""
        tokens, (bounds, last) = passage.tokens, sentence_layout(passage.tokens)
        form, starts, firsts = Strand.of(tokens["form"]), tokens["start"].to_numpy(), bounds[:-1]
        sentences = pl.DataFrame({name: tokens[name].to_numpy()[firsts] for name in ("doc_id", "sentence", "start")})
        sentences = sentences.join(
            pl.DataFrame(passage.documents.select(["doc_id", "id"])), on="doc_id", how="left", maintain_order="left"
        )
        sentences = sentences.with_columns(
            text=woven_by_sentence(bounds, form, Strand.of(tokens["space_after"]).where(last, ""))
        )
        opening = (
            sentences.select("doc_id", "id", "sentence", "start", "text").to_struct().struct.json_encode().str.head(-1)
            + ',"tokens":['
        )
        strands = [Strand.sparse(len(tokens), firsts, opening), form.map(partial(_member, "form")).wrapped("{")]
        strands.append(Strand.of(tokens["tag"]).map(partial(_member, "tag")).wrapped(","))
        if LEMMA.is_in(tokens):
            strands.append(Strand.of(LEMMA.values(tokens)).map(partial(_member, "lemma")).wrapped(","))
        numbers = {"start": starts, "end": starts + form.values.str.len_chars().to_numpy()[form.ids]}
        numbers |= {"rule": tokens["rule"].to_numpy()} if "rule" in tokens.column_names else {}
        strands += [
            Strand(np.arange(len(tokens)), f',"{name}":' + pl.Series(values).cast(pl.String))
            for name, values in numbers.items()
        ]
        if "confidence" in tokens.column_names:
            strands.append(
                Strand(tokens["confidence"].to_numpy(), pl.Series([f',"confidence":{n / 100}' for n in range(101)]))
            )
        return woven_bytes(*strands, Strand.choice(last, "}]}\n", "},"))


def _columns(rows: list[dict[str, Any]], fields: list[str], id_field: str) -> list[tuple[str, Column]]:
    """Fields that differ only in case are one column. A row that has several fills further ones, of the same name."""
    alike: dict[str, list[str]] = {}
    for name in fields:
        alike.setdefault(name.strip().lower(), []).append(name)
    columns = []
    for key, names in alike.items():
        layers = [[row.get(names[0]) for row in rows]]
        if len(names) > 1:
            names.sort(key=lambda name: (name != id_field, name.swapcase()))
            given = [[row[name] for name in names if name in row] for row in rows]
            layers = [[values[n] if n < len(values) else None for values in given] for n in range(len(names))]
        if key == id_field.strip().lower():
            columns.append((id_field, Column(ids_of(layers.pop(0)), "varchar")))
        columns += [(names[0], column_of(values)) for values in layers]
    return columns


def _member(name: str, values: pl.Series) -> pl.Series:
    return values.rename(name).to_frame().to_struct().struct.json_encode().str.slice(1).str.head(-1)


def _lifted(row: dict[str, Any], paths: list[str]) -> dict[str, Any]:
    """Make a field such as post.body a field of the row itself."""
    for path in paths:
        *outer, name = path.split(".")
        parent: Any = row
        for key in outer:
            parent = parent.get(key) if isinstance(parent, dict) else None
        if path not in row and isinstance(parent, dict) and name in parent:
            row[path] = parent.pop(name)
            if row[outer[0]] == {}:
                del row[outer[0]]
    return row


def _depth(value: Any) -> int:
    level, depth = [value], 0
    while level := [item for item in level if type(item) in (dict, list)]:
        level = [inner for item in level for inner in (item.values() if type(item) is dict else item)]
        depth += 1
    return depth


def _read_carefully(line: bytes, context: ReadContext) -> tuple[str, dict[str, Any]]:
    """The slow path: accept what people's tools write (NaN, a stray mark), and say what is wrong with the rest."""
    try:
        row = json.loads(line.decode("utf-8-sig"))
        if _depth(row) > MAX_NESTING:
            raise RecursionError
        json.dumps(row, ensure_ascii=False).encode()
    except UnicodeDecodeError:
        raise ValueError("not valid UTF-8. Mend the line, or name the encoding with --encoding.") from None
    except UnicodeEncodeError:
        raise ValueError("holds a lone surrogate, which is half a character. Mend or remove the \\u escape.") from None
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON ({error.msg}: column {error.colno}). Put one object on each line.") from None
    if not isinstance(row, dict):
        raise ValueError("not a JSON object. Put one object on each line.")
    row = _lifted(row, records.nested_columns(context))
    if reason := records.missing_column(context, row, "field"):
        raise ValueError(reason)
    name = records.find_column(row, records.wanted(context, "text"))
    if not isinstance(text := row.pop(str(name)), str):
        raise ValueError(f'"{name}" is {json.dumps(text)[:40]}, not a string. Mend the line, or pass --on-error skip.')
    return text, row
