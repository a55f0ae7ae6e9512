"""No token's white space breaks the layout of a format that is written."""

import json

import pytest

from tests.formats.odd_tokens import ODD_FORMS, odd_tokens
from tests.formats.samples import read_tokens


@pytest.fixture(scope="module")
def written(tagged_examples):
    tagged_examples.put("spaced.parquet", odd_tokens(), corpus="spaced")
    return lambda format: tagged_examples.exported("spaced", "auto", format)


@pytest.mark.parametrize("format", ["vertical", "apertium"])
def test_a_format_with_escapes_gives_the_forms_back(written, tmp_path, format):
    (tmp_path / "a").write_bytes(written(format))
    assert read_tokens(tmp_path / "a", format=format)["form"].to_list() == list(ODD_FORMS)


def test_jsonl_gives_the_forms_back(written):
    assert [token["form"] for token in json.loads(written("jsonl"))["tokens"]] == list(ODD_FORMS)


def test_slash_has_one_line_with_an_item_for_each_token(written):
    [line] = written("slash").decode().splitlines()
    words = [item.rpartition("/")[0].replace("\u00a0", "~") for item in line.split(" ")]
    assert words == ["a~b", "c~d", "e~~~f", "~g~~h~", "i~j", "10~000", "~", "~", "-~", "e", "\u0301"]


def test_a_colour_code_opens_no_superblank_in_an_apertium_stream(tagged_examples):
    stream = tagged_examples.cli("apply", "--model", "auto", "--to", "apertium", stdin="\x1b[1mthe\x1b[0m").stdout
    assert stream == "\x1b\\[1m^the/the<DET>$\x1b\\[0m"


def test_a_stream_whose_first_block_has_no_tokens_is_written_as_vertical(tagged_examples, monkeypatch):
    monkeypatch.setattr("corpusdb.tagging.apply.BLOCK_BYTES", 4)
    arguments = ["apply", "--model", "auto", "--format", "slash", "--to", "vertical"]
    written = tagged_examples.cli(*arguments, stdin="\n\n\n\nthe/DET\n").stdout
    assert written == '<doc id="1">\n<s>\nthe\tDET\tthe\n</s>\n</doc>\n'
