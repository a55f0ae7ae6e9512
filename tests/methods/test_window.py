import random
import shutil
import subprocess

import pytest

from corpusdb import CorpusdbError

LEXICON = "d\tD\nn\tN\nv\tV\nx\tN V\n"
TAGS = "select tag from tagged where corpus = '{}' order by doc_id, sentence, position"


def train(bench, text, lexicon=LEXICON, **options):
    bench.put("c.txt", text, format="tokenised")
    bench.train("window", "c", lexicon=str(bench.file("lexicon.tsv", lexicon)), open_tags="N V", **options)


def test_equations_10_and_11_by_hand(bench):
    # After d: N three times, V once, N|V four times. Equation 11: 3 + 2 and 1 + 2. Equation 10: 3 + 4 × 5/8, 1 + 4 ×
    # 3/8.
    for iterations, counts in (0, [5, 3]), (1, [5.5, 2.5]), (2, [5.75, 2.25]):
        train(bench, "d n\n" * 3 + "d v\n" + "d x\n" * 4, left=1, right=0, iterations=iterations)
        assert bench.column("select support from rules where context = 'D _' order by tag") == counts


def test_an_unseen_window_falls_back_to_the_left_word_then_the_right_then_none(bench):
    train(bench, "d n\nd n\nv d")
    bench.put("t.txt", "d x v\nx v\nv x v\nn x d", corpus="t", format="tokenised")
    bench.tag("t", "window")
    query = "select kind, t.tag from tagged t join rules using (rule) where form = 'x' order by sentence"
    assert bench.rows(query) == [("(1,0)", "N"), ("(1,0)", "V"), ("(0,0)", "N"), ("(0,1)", "V")]


def test_one_word_classes_and_overrides(bench):
    text = "d n\nd n\nd x\nd y\nd x"
    overrides = str(bench.file("o.tsv", "# mine\nword=d\tword=x\t*\tV\n"))
    train(bench, text, LEXICON + "y\tN V\n", word_classes=3, overrides=overrides)
    bench.tag("c", "window")
    assert bench.rows("select distinct form, tag from tagged where form in ('x', 'y') order by 1") == [
        ("x", "V"),
        ("y", "N"),
    ]
    with pytest.raises(CorpusdbError, match=r'line 2: "word=d" is not'):
        train(bench, text, overrides=overrides)


def test_a_window_too_large_is_refused(bench):
    with pytest.raises(CorpusdbError, match="too large for memory"):
        train(bench, "d n", left=2, right=2)


@pytest.mark.parametrize(("left", "right"), [(0, 0), (1, 1), (2, 1), (0, 2)])
@pytest.mark.slow
def test_the_minimised_machine_tags_as_the_tagger_and_openfst_agrees(bench, left, right, tmp_path):
    dice, classes = random.Random(left), {"d": "D", "n": "N", "v": "V", "x": "N|V", "y": "D|N"}
    seen, unseen = ([dice.choices(list(classes), k=dice.randint(1, 6)) for _ in range(n)] for n in (25, 150))
    train(bench, "\n".join(map(" ".join, seen)), LEXICON + "y\tD N\n", left=left, right=right)
    bench.put("t.txt", "\n".join(map(" ".join, seen + unseen)), corpus="t", format="tokenised")
    bench.tag("t", "window")
    bench.cli("fst", "--model", "window", "-o", tmp_path / "m.att")
    lines = [line.split("\t") for line in (tmp_path / "m.att").read_text().splitlines()]
    arcs = {(line[0], line[2]): (line[1], line[3]) for line in lines if len(line) == 4}
    symbols = [symbol for words in seen + unseen for symbol in [*map(classes.get, words), "<edge>"]] + [
        "<edge>"
    ] * right
    state, written = "0", []
    for symbol in symbols:
        state, tag = arcs[state, symbol]
        written.append(tag)
    assert [tag for tag in written if tag != "<edge>"] == bench.column(TAGS.format("t"))

    if not shutil.which("fstcompile"):
        pytest.skip("OpenFst (libfst-tools) is not installed")
    (tmp_path / "in.att").write_text("".join(f"{n} {n + 1} {s}\n" for n, s in enumerate(symbols)) + f"{len(symbols)}\n")

    def shell(command):
        return subprocess.run(command, shell=True, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    shell(
        "fstcompile --isymbols=m.isyms --osymbols=m.osyms m.att m.fst; fstcompile --acceptor "
        "--isymbols=m.isyms in.att in.fst"
    )
    path = shell("fstcompose in.fst m.fst | fsttopsort | fstprint --osymbols=m.osyms")
    assert [line.split()[3] for line in path.splitlines()[:-1]] == written
    assert shell("fstminimize m.fst | fstinfo | grep '# of states'").split()[-1] == str(len(lines) - len(arcs))
