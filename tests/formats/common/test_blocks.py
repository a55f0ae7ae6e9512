"""Splitting a stream of bytes into blocks."""

import pytest

from corpusdb import CorpusdbError
from corpusdb.formats.common.blocks import after_last_line, split_blocks, with_line_feeds
from corpusdb.inputs.streams import Input


def line_blocks_of(pieces, size, is_live=False):
    file = Input("-", "test", is_live=is_live)
    blocks = split_blocks(pieces, file, source=0, size=size, last_boundary=after_last_line, unit="a line")
    return [(block.line, block.data) for block in blocks]


def test_blocks_end_at_boundaries_and_know_their_lines():
    assert line_blocks_of([b"a\nb\nlong line\nc"], size=4) == [(1, b"a\nb\n"), (3, b"long line\nc")]


def test_an_empty_file_has_one_block():
    assert line_blocks_of([], size=4) == [(1, b"")]


def test_a_pause_ends_a_block_only_in_a_live_stream():
    pieces = [b"a\nb", b"", b"c\n"]
    assert line_blocks_of(pieces, size=100) == [(1, b"a\nbc\n")]
    assert line_blocks_of(pieces, size=100, is_live=True) == [(1, b"a\n"), (2, b"bc\n")]


def test_data_with_no_boundary_is_refused_past_the_limit(monkeypatch):
    monkeypatch.setattr("corpusdb.formats.common.blocks.MAX_RECORD_BYTES", 20)
    with pytest.raises(CorpusdbError, match="test, line 2: a line is longer than"):
        line_blocks_of([b"a\n" + b"x" * 40], size=4)


def test_a_crlf_across_pieces_is_one_line_end():
    assert b"".join(with_line_feeds([b"a\r", b"", b"\nb\rc\r\n"])) == b"a\nb\nc\n"
