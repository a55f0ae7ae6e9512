import random
import shutil
import subprocess

import pytest

from corpusdb import CorpusdbError
from corpusdb.methods.window import learner

LEXICON = "d\tD\nn\tN\nv\tV\nx\tN V\n"
CLASSES = {"d": "D", "n": "N", "v": "V", "x": "N V", "y": "D N"}  # for random text
TAGS = "select tag from tagged where corpus = 't' order by doc_id, sentence, position"
EDGE = "<edge>"


def train(bench, text, lexicon=LEXICON, **options):
    bench.put("c.txt", text, format="tokenised")
    bench.train("window", "c", lexicon=str(bench.file("lexicon.tsv", lexicon)), open_tags="N V", **options)


def train_and_tag_random_text(bench, left, right):
    """Trains on a few sentences, and tags those and many more as the corpus t. Returns the latter."""
    rng = random.Random(left)
    sentences = [rng.choices(list(CLASSES), k=rng.randint(1, 6)) for _ in range(175)]
    lines = [" ".join(words) for words in sentences]
    train(bench, "\n".join(lines[:25]), LEXICON + "y\tD N\n", left=left, right=right)
    bench.put("t.txt", "\n".join(lines), corpus="t", format="tokenised")
    bench.tag("t", "window")
    return sentences


@pytest.mark.parametrize(("iterations", "counts"), [(0, [5, 3]), (1, [5.5, 2.5]), (2, [5.75, 2.25])])
def test_equations_10_and_11_by_hand(bench, iterations, counts):
    # After d: N three times, V once, and N|V four times.
    # Equation 11 gives 3 + 2 and 1 + 2. Equation 10 then gives 3 + 4 × 5/8 and 1 + 4 × 3/8.
    train(bench, "d n\n" * 3 + "d v\n" + "d x\n" * 4, left=1, right=0, iterations=iterations)
    assert bench.column("select support from rules where context = 'D _' order by tag") == counts


def test_an_unseen_window_falls_back_to_the_left_word_then_the_right_then_none(bench):
    train(bench, "d n\nd n\nv d")
    bench.put("t.txt", "d x v\nx v\nv x v\nn x d", corpus="t", format="tokenised")
    bench.tag("t", "window")
    query = "select kind, t.tag from tagged t join rules using (rule) where form = 'x' order by sentence"
    assert bench.rows(query) == [("(1,0)", "N"), ("(1,0)", "V"), ("(0,0)", "N"), ("(0,1)", "V")]


def test_the_tagger_agrees_with_equation_6_and_the_order_of_fallback(bench, monkeypatch):
    """The counts are read from the model's rules, and the choice is then made again in plain Python."""
    monkeypatch.setattr(learner, "MIN_RULE_SUPPORT", 0)
    sentences = train_and_tag_random_text(bench, left=2, right=1)
    counts = {(context, tag): n for context, tag, n in bench.rows("select context, tag, support from rules")}

    def plain_choice(classes, at):
        tags = classes[at].split()
        for left, right in (2, 1), (1, 1), (2, 0), (1, 0), (0, 1), (0, 0):
            before = " + ".join(classes[at - left : at])
            after = " + ".join(classes[at + 1 : at + 1 + right])
            support = {tag: counts.get((f"{before} _ {after}".strip(), tag), 0) for tag in tags}
            if any(support.values()):
                return max(tags, key=support.get)
        return tags[0]

    expected = []
    for words in sentences:
        classes = [EDGE, EDGE, *map(CLASSES.get, words), EDGE]
        expected += [plain_choice(classes, at) for at in range(2, len(classes) - 1)]
    assert bench.column(TAGS) == expected


def test_counts_of_less_than_a_token_share_one_rule_and_still_decide(new_bench, monkeypatch):
    query = "select t.tag, kind, if(support >= 1, context, null), coalesce(support, 0) < 1 and kind like '(%' "
    query += "from tagged t join rules using (rule) order by doc_id, sentence, position"
    short = new_bench()
    train_and_tag_random_text(short, left=2, right=1)
    monkeypatch.setattr(learner, "MIN_RULE_SUPPORT", 0)
    full = new_bench()
    train_and_tag_random_text(full, left=2, right=1)

    assert short.column("select count(*) from rules where support < 1") == [0]
    assert any(is_tiny for *_, is_tiny in full.rows(query))
    assert short.rows(query) == full.rows(query)


def test_one_word_classes_and_overrides(bench):
    text = "d n\nd n\nd x\nd y\nd x"
    overrides = str(bench.file("o.tsv", "# mine\nword=d\tword=x\t*\tV\n"))
    train(bench, text, LEXICON + "y\tN V\n", word_classes=3, overrides=overrides)
    bench.tag("c", "window")
    tags = bench.rows("select distinct form, tag from tagged where form in ('x', 'y') order by form")
    assert tags == [("x", "V"), ("y", "N")]
    with pytest.raises(CorpusdbError, match=r'line 2: "word=d" is not'):
        train(bench, text, overrides=overrides)


def test_an_override_matches_each_place_of_a_wide_window(bench):
    overrides = str(bench.file("o.tsv", "V + *\tV N\tD\tV\n"))
    train(bench, "v d x d\nd v x d\nv d x n", left=2, overrides=overrides)
    bench.tag("c", "window")
    query = "select kind = 'override' from tagged join rules using (rule) where form = 'x' order by sentence"
    assert bench.column(query) == [True, False, False]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("D\tN V\tN", "with tabs between"),
        ("D + D\tN V\t*\tN", r'"D \+ D" is not 1 of'),
        ("D\tN V\t*\tD", '"D" is not in the class "N V"'),
        ("D\t*\t*\tN", r'"N" is not in the class "\*"'),
    ],
)
def test_a_wrong_override_is_refused_by_line(bench, line, reason):
    with pytest.raises(CorpusdbError, match=f"line 1: .*{reason}"):
        train(bench, "d n", overrides=str(bench.file("o.tsv", line)))


def test_a_window_too_large_is_refused(bench):
    with pytest.raises(CorpusdbError, match="too large for memory"):
        train(bench, "d n", left=2, right=2)


def run_machine(transitions, symbols):
    state = "0"
    written = []
    for symbol in symbols:
        state, tag = transitions[state, symbol]
        written.append(tag)
    return written


@pytest.mark.parametrize(("left", "right"), [(0, 0), (1, 1), (2, 1), (0, 2)])
@pytest.mark.slow
def test_the_minimised_machine_tags_as_the_tagger_and_openfst_agrees(bench, left, right, tmp_path):
    """The exported file is run twice: here, and by OpenFst, which must also find no state to merge."""
    sentences = train_and_tag_random_text(bench, left, right)
    bench.cli("fst", "--model", "window", "-o", tmp_path / "m.att")
    lines = [line.split("\t") for line in (tmp_path / "m.att").read_text().splitlines()]
    arcs = [line for line in lines if len(line) == 4]  # each other line is a final state
    transitions = {(source, symbol): (target, tag) for source, target, symbol, tag in arcs}
    symbols = []
    for words in sentences:
        symbols += [CLASSES[word].replace(" ", "|") for word in words]
        symbols.append(EDGE)
    symbols += [EDGE] * right
    written = run_machine(transitions, symbols)
    assert [tag for tag in written if tag != EDGE] == bench.column(TAGS)

    if not shutil.which("fstcompile"):
        pytest.skip("OpenFst (libfst-tools) is not installed")

    def shell(command):
        return subprocess.run(command, shell=True, cwd=tmp_path, check=True, capture_output=True, text=True).stdout

    input_arcs = "".join(f"{state} {state + 1} {symbol}\n" for state, symbol in enumerate(symbols))
    (tmp_path / "in.att").write_text(f"{input_arcs}{len(symbols)}\n")
    shell("fstcompile --isymbols=m.isyms --osymbols=m.osyms m.att m.fst")
    shell("fstcompile --acceptor --isymbols=m.isyms in.att in.fst")
    *path, _final_state = shell("fstcompose in.fst m.fst | fsttopsort | fstprint --osymbols=m.osyms").splitlines()
    assert [arc.split()[3] for arc in path] == written
    fewest_states = shell("fstminimize m.fst | fstinfo | grep '# of states'").split()[-1]
    assert int(fewest_states) == len(lines) - len(transitions)
