"""Feeds in many languages: how often the detector is right, what it costs, and what --by-language costs.

Usage: python -m benchmarks.feeds [naming] [detection] [feed]
"""

import gzip
import random
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import polars as pl

from benchmarks.measuring import DATA, EXAMPLES, Cost, corpusdb, markdown, measure
from corpusdb import Warehouse
from corpusdb.languages import detection
from corpusdb.languages.codes import UNKNOWN, from_label

# The files of the news, by their ISO 639-3 codes.
WITH_PACK = "dan deu eng fra ind ita nld pol por rus spa swe".split()
NEIGHBOURS = "afr bel bul cat ces fao glg isl ltz mkd msa nno nob ron slk slv srp-Cyrl ukr".split()
OTHERS = "arb cym ell est eus fas fin gle heb hin hun jpn kor lav lit sqi swa tha tur vie zho-CN".split()
ONE_LANGUAGE_BY_SOME = "bos hrv srp-Latn".split()
FEED_LANGUAGES = "en de fr es pt it pl".split()
FEED_TOKENS = 20_000_000
SENTENCES_A_DOCUMENT = 20
TURNS = 3
# The command line, which then prints the CPU seconds that it has spent on the languages of documents.
TIMING_DETECTION = """
import atexit, time
from corpusdb.commands import main
from corpusdb.languages import screening
seconds = []
def timed(*arguments, detect=screening.of_documents):
    started = time.process_time()
    languages = detect(*arguments)
    seconds.append(time.process_time() - started)
    return languages
screening.of_documents = timed
atexit.register(lambda: print(sum(seconds)))
main()
"""


def articles(code: str) -> list[str]:
    """The news in one language. An article has a sentence a line."""
    return gzip.decompress((DATA / "news" / f"{code}.txt.gz").read_bytes()).decode().strip().split("\n\n")


def naming(_: Path) -> None:
    groups = {
        "with a pack": WITH_PACK,
        "their neighbours": NEIGHBOURS,
        "others": OTHERS,
        "Bosnian, Croatian, Serbian in Latin letters": ONE_LANGUAGE_BY_SOME,
    }
    rows = []
    for label, codes in groups.items():
        of_articles = sum((_verdicts(articles(code), code) for code in codes), Counter())
        of_sentences = sum((_verdicts("\n".join(articles(code)).split("\n"), code) for code in codes), Counter())
        shares = [counts[verdict] / counts.total() for counts in (of_articles, of_sentences) for verdict in (0, 1, 2)]
        rows.append([label, len(codes), *(f"{100 * share:.1f}" for share in shares)])
    print(markdown(["languages", "", "articles: right", "und", "wrong", "sentences: right", "und", "wrong"], rows))


def _verdicts(texts: list[str], code: str) -> Counter[int]:
    """How many are named rightly (0), not at all (1) and wrongly (2)."""
    verdicts = {from_label(code): 0, UNKNOWN: 1}
    return Counter(verdicts.get(lang, 2) for lang in detection.of_texts(pl.Series(texts)))


def _sentences(work: Path, lang: str) -> pl.DataFrame:
    """The sentences of a language's novels in order, each with its `text` and its number of `tokens`."""
    warehouse = Warehouse(work / f"novels-{lang}")
    warehouse.load("novels", sorted((DATA / "novels" / lang).glob("*.xml*")), lang=lang)
    text = (pl.col("form").cast(pl.String) + pl.col("space_after").cast(pl.String)).str.join().str.strip_chars()
    sentences = warehouse.scan("tokens").group_by("doc_id", "sentence").agg(text=text, tokens=pl.len())
    return sentences.sort("doc_id", "sentence").collect()


def _documents(sentences: pl.DataFrame, size: int, count: int) -> pl.DataFrame:
    """So many documents of `size` sentences each. The novels are used again as often as it takes."""
    numbered = sentences.group_by(pl.int_range(pl.len()) // size, maintain_order=True)
    texts = numbered.agg(pl.col("text").str.join(" "))["text"]
    return pl.DataFrame({"text": pl.concat([texts] * (count // len(texts) + 1)).head(count)})


def _on_copy(work: Path, job: Callable[[Path], Cost]) -> Cost:
    """Run a job on a fresh copy of the warehouse that has the models."""
    shutil.rmtree(work / "copy", ignore_errors=True)
    shutil.copytree(work / "models", work / "copy")
    return job(work / "copy")


def detection_cost(work: Path) -> None:
    """Timed from inside the job, on one worker: two whole jobs differ by more than detection takes."""
    sentences = _sentences(work, "en")
    path = work / "documents.jsonl"
    shutil.rmtree(work / "models", ignore_errors=True)
    corpusdb(work / "models", "run", EXAMPLES, "--corpus", "examples")

    def run(copy: Path) -> Cost:
        return measure([sys.executable, "-c", TIMING_DETECTION, "-w", copy, "run", path, "--workers", 1])

    rows = []
    for size, count in [(1, 1_000_000), (SENTENCES_A_DOCUMENT, 50_000), (1_000, 1_000)]:
        _documents(sentences, size, count).write_ndjson(path)
        cost = min((_on_copy(work, run) for _ in range(TURNS)), key=lambda cost: cost.cpu)
        detecting = float(cost.output.split()[-1])
        share = detecting / (cost.cpu - detecting)
        rows.append([f"{count:,}", f"{size:,}", f"{cost.cpu:.1f}", f"{detecting:.2f}", f"{share:.1%}"])
    print(markdown(["documents", "sentences in each", "CPU seconds", "of them, detection", "added"], rows))


def feed(work: Path) -> None:
    """Seven languages in one shuffled file, against a run for each. The best of three turns counts."""
    lines = []
    for lang in FEED_LANGUAGES:
        sentences = _sentences(work, lang)
        tokens_a_document = SENTENCES_A_DOCUMENT * sentences["tokens"].sum() / len(sentences)
        count = int(FEED_TOKENS / len(FEED_LANGUAGES) / float(tokens_a_document))
        _documents(sentences, SENTENCES_A_DOCUMENT, count).write_ndjson(work / f"{lang}.jsonl")
        lines += (work / f"{lang}.jsonl").read_bytes().splitlines(keepends=True)
    random.Random(0).shuffle(lines)
    (work / "feed.jsonl").write_bytes(b"".join(lines))
    (work / "earlier.jsonl").write_bytes(b"".join(lines[::5]))
    shutil.rmtree(work / "models", ignore_errors=True)
    corpusdb(work / "models", "run", work / "earlier.jsonl", "--by-language", "--corpus", "earlier")

    def apart(copy: Path) -> Cost:
        flags = {lang: ["--lang", lang, "--corpus", lang, "--model", f"auto-{lang}"] for lang in FEED_LANGUAGES}
        costs = [corpusdb(copy, "run", work / f"{lang}.jsonl", *flags[lang]) for lang in FEED_LANGUAGES]
        return Cost(sum(c.wall for c in costs), sum(c.cpu for c in costs), max(c.memory for c in costs), "")

    def together(copy: Path) -> Cost:
        return corpusdb(copy, "run", work / "feed.jsonl", "--by-language", "--json")

    turns = [[_on_copy(work, job) for job in (apart, together)] for _ in range(TURNS)]
    best = [min(costs, key=lambda cost: cost.wall) for costs in zip(*turns, strict=True)]
    rows = [
        [label, f"{cost.wall:.1f}", f"{cost.wall / best[0].wall:.2f}", f"{cost.memory / 1e9:.2f}"]
        for label, cost in zip(["seven runs", "`run --by-language`"], best, strict=True)
    ]
    print(markdown(["job", "seconds", "ratio", "GB"], rows))
    print(f"{best[1].summary['tokens']:,} tokens; documents by language: {best[1].summary['languages']}")


PARTS = {"naming": naming, "detection": detection_cost, "feed": feed}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(prefix="corpusdb-feeds-") as folder:
        for name in sys.argv[1:] or PARTS:
            PARTS[name](Path(folder))
