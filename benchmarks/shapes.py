"""The speed benchmark's text in other shapes: other formats, repeated documents, and a huge vocabulary."""

import html
import shutil
from pathlib import Path

import polars as pl

from benchmarks.measuring import Cost, Costs, corpusdb

DOCUMENTS = 500_000
NEW_FORMS = 10_000_000


def _documents(file: Path) -> list[str]:
    return file.read_text(encoding="utf-8").split("\n\n")


def _pieces(file: Path, count: int) -> list[str]:
    lines = file.read_text(encoding="utf-8").splitlines(True)
    return ["".join(lines[n * len(lines) // count : (n + 1) * len(lines) // count]) for n in range(count)]


def _folder(work: Path, name: str) -> Path:
    (work / name).mkdir()
    return work / name


def _load(name: str, folder: Path, work: Path) -> Costs:
    yield f"`load` {name}", corpusdb(work / "loaded", "load", "c", folder, "--json")
    shutil.rmtree(work / "loaded")


def inputs(text: Path, work: Path) -> Costs:
    """A document is what stands between blank lines."""
    files = sorted(text.iterdir())
    folders = {name: _folder(work, name) for name in ("JSONL", "Parquet", "one file")}
    jsonl, parquet, whole = folders.values()
    for file in files:
        documents = pl.DataFrame({"text": _documents(file)}).with_row_index("id")
        documents.write_ndjson(jsonl / f"{file.stem}.jsonl")
        documents.write_parquet(parquet / f"{file.stem}.parquet")
        with (whole / "all.txt").open("ab") as sink:
            sink.write(file.read_bytes())
    for name, folder in folders.items():
        yield from _load(name, folder, work)


def pages(text: Path, work: Path) -> Costs:
    """A page a document, with a link in each paragraph that has a comma."""
    files = sorted(text.iterdir())
    folder = _folder(work, "pages")
    plain = write_small_files(files, work / "texts")
    for file in files:
        for n, document in enumerate(_documents(file)):
            lines = (line.replace(", ", '<a href="/more">,</a> ', 1) for line in html.escape(document).splitlines())
            body = "".join(f'<p class="story">{line}</p>\n' for line in lines)
            page = f"<!DOCTYPE html><html><head><title>Page {n}</title></head><body><div>{body}</div></body></html>"
            (_subfolder(folder, file) / f"{n:05}.html").write_text(page, encoding="utf-8")
    yield from _load("plain text", text, work)
    yield from _load("plain text, a file a document", plain, work)
    yield from _load("HTML, a page a document", folder, work)
    yield from _load("the first file's pages", _subfolder(folder, files[0]), work)


def _subfolder(folder: Path, file: Path) -> Path:
    (folder / file.stem).mkdir(exist_ok=True)
    return folder / file.stem


def repeats(text: Path, work: Path) -> Costs:
    """Every tenth document is a copy of the one before it."""
    files, folder = sorted(text.iterdir()), _folder(work, "repeats")
    for file in files:
        texts = _pieces(file, DOCUMENTS // len(files))
        texts[9::10] = texts[8::10][: len(texts) // 10]
        pl.DataFrame({"text": texts}).write_ndjson(folder / f"{file.stem}.jsonl")
    pl.DataFrame({"text": texts[: DOCUMENTS // 100]}).select(text="Also: " + pl.col("text")).write_ndjson(
        work / "1.jsonl"
    )
    costs: dict[str, list[Cost]] = {"none": [], "text": []}
    for unique in list(costs) * 2:
        shutil.rmtree(warehouse := work / "unique", ignore_errors=True)
        options = ["--unique", unique, "--memory-limit", "2GB", "--json"]
        corpusdb(warehouse, "model", "import", work / "auto.model")
        costs[unique].append(corpusdb(warehouse, "run", folder, *options))
    for unique, turns in costs.items():
        yield f"{DOCUMENTS:,} documents, `--unique {unique}`", min(turns, key=lambda cost: cost.wall)
    yield "the same, with 1% more", corpusdb(warehouse, "run", folder, work / "1.jsonl", *options)


def write_new_forms(text: Path, folder: Path) -> Path:
    """A copy of the text in which words at even steps have become new ones, each seen once. Returns the folder."""
    folder.mkdir()
    files = sorted(text.iterdir())
    for number, file in enumerate(files):
        words = pl.Series("word", [file.read_text(encoding="utf-8")]).str.split(" ").explode().to_frame()
        step = len(words) * len(files) // NEW_FORMS
        place = pl.int_range(pl.len())
        digits = (place // step * len(files) + number).cast(pl.String)
        new_word = digits.str.replace_many([*"0123456789"], [*"aeiobdlmnr"]) + pl.col("word")
        changed = words.select(pl.when(place % step == 0).then(new_word).otherwise("word").str.join(" "))
        (folder / file.name).write_text(changed.item(), encoding="utf-8")
    return folder


def write_small_files(files: list[Path], folder: Path) -> Path:
    """A file for each document of some files. Returns the folder."""
    folder.mkdir()
    for file in files:
        for number, document in enumerate(_documents(file)):
            (_subfolder(folder, file) / f"{number:05}.txt").write_text(document, encoding="utf-8")
    return folder
