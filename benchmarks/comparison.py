"""All the methods on one corpus, as `corpusdb compare --train` gives them."""

from collections.abc import Iterator

from benchmarks.auto_tables import EWT_TEST
from benchmarks.lab import Lab, pc
from benchmarks.measuring import markdown


def comparison(lab: Lab) -> Iterator[str]:
    rows = []
    for row in lab.compare(lab.corpus("ewt", EWT_TEST), train=True).iter_rows(named=True):
        shares = [pc(row[name]) for name in ("coarse_accuracy", "many_to_one", "agreement")]
        rows.append([f"`{row['method']}`", row["tag_set"], *shares, f"{row['rules']:,}"])
    yield markdown(["method", "tag set", "coarse accuracy", "many-to-one", "agreement with `auto`", "rules"], rows)
