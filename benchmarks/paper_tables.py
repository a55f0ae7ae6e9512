"""Each paper's experiments on the corpora that we have. The numbers written here are the papers' own."""

import statistics
from collections.abc import Iterator
from typing import Any

from benchmarks.lab import WSJ, Lab, first_tokens, pc, sentences_of
from benchmarks.measuring import corpusdb, markdown


def both(treebank: str) -> list[str]:
    return [f"{treebank}-{part}.conllu.gz" for part in ("dev", "test")]


def functional(lab: Lab) -> Iterator[str]:
    wsj, rows = lab.corpus("wsj", WSJ[0]), []
    closed, full = (lab.lexicon(kind, wsj, f"--{kind}", "--gold", "xpos") for kind in ("closed", "full"))
    for label, lexicon, paper in (
        ("the pack's", None, (92.2, 90.4)),
        ("derived, closed", closed, (92.2, 90.4)),
        ("derived, full", full, (93.4, 91.5)),
    ):
        scores, coarse = lab.score("functional", wsj, wsj, lexicon=lexicon), lab.evaluate(wsj, "m", map="penn17")
        rows.append(
            [
                label,
                pc(scores["accuracy"]),
                paper[0],
                pc(coarse["accuracy"]),
                paper[1],
                *lab.column("select rules from models"),
            ]
        )
    yield markdown(["lexicon", "27 tags", "paper", "17 tags", "paper", "rules"], rows)


def window(lab: Lab) -> Iterator[str]:
    wsj, rows = lab.corpus("wsj", *WSJ), []
    lexicon = lab.lexicon("filtered", wsj, "--coverage", 0.95, "--min-share", 0.05)
    runs: list[tuple[str, str, dict[str, Any], object]] = [
        (f"({left},{right})", "window", {"left": left, "right": right, "fallback": False}, "")
        for left, right in [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1)]
    ]
    runs += [
        ("(2,1) with fallback", "window", {"left": 2}, ""),
        ("HMM, uniform start, 20 iterations", "hmm", {"start": "uniform"}, "about 61"),
        ("HMM, start from counts, 20 iterations", "hmm", {"iterations": 20}, ""),
        ("HMM, start from counts, 1 iteration", "hmm", {}, ""),
        ("(1,1) with fallback", "window", {}, 67.15),
    ]
    for label, method, options, paper in runs:
        scores = lab.score(method, wsj, wsj, {"folds": 20}, lexicon=lexicon, **options)
        tokens, errors = (scores["ambiguous"][key] - scores["unknown"][key] for key in ("tokens", "errors"))
        rows.append(
            [label, pc(scores["ambiguous"]["accuracy"], 2), paper, pc(1 - errors / tokens), pc(scores["accuracy"])]
        )
    chance = ["random choice", pc(scores["ambiguous"]["random_choice"], 2), "", "", pc(scores["random_choice"])]
    yield markdown(["tagger", "ambiguous words", "paper", "known ambiguous words", "all words"], [chance, *rows])
    cost = corpusdb(lab.path, "fst", "--model", "m", "--json")
    sizes = [
        f"{size['states']:,} states and {size['transitions']:,} transitions"
        for size in (cost.summary["before"], cost.summary["after"])
    ]
    yield (
        f"As a machine over {cost.summary['classes']} classes, the last has {sizes[0]}; minimised, {sizes[1]}. "
        f"That takes {cost.memory / 1e9:.1f} GB. The paper has 220 classes, and goes from 48,400 states to 22,137."
    )


def brill(lab: Lab) -> Iterator[str]:
    cess = sentences_of("es/cess.conllu.gz")
    test = first_tokens(cess[::-1], 17_639)
    whole, rest = lab.excerpt("cess", cess, "es"), lab.excerpt("rest", cess[: -len(test)], "es")
    lab.excerpt("test", test[::-1], "es")
    sizes = {
        size: lab.excerpt(f"t{size}", first_tokens(cess, size), "es") for size in (1322, 3066, 5591, 12_795, 100_000)
    }
    lexicons = {name: lab.lexicon(name, whole, "--map", name) for name in ("eagles", "eagles-complex")}

    def run(corpus: str, tag_map: str = "eagles", **options: Any) -> tuple[dict[str, Any], int]:
        options = {"lexicon": lexicons[tag_map], "order_on": "test", "map": tag_map} | options
        return lab.score("brill", corpus, "test", **options), lab.column("select count(context) from rules")[0]

    rows: list[list[object]] = []
    for (size, corpus), simple, complex in zip(
        sizes.items(), (82.5, 91.5, 91.8, 83.0, ""), (81.7, 89.6, 90.3, 90.2, ""), strict=True
    ):
        (first, rules), (second, more_rules) = run(corpus), run(corpus, "eagles-complex")
        rows.append([f"{size:,}", rules, pc(first["accuracy"]), simple, more_rules, pc(second["accuracy"]), complex])
    rows.append(["none: random choice", 0, pc(first["random_choice"]), 78.6, 0, pc(second["random_choice"]), 78.0])
    yield "Tables 4 and 5, best-rule-first:"
    yield markdown(["training tokens", "rules", "simple verbs", "paper", "rules", "complex verbs", "paper"], rows)

    unfiltered = {"lexicon": lab.lexicon("unfiltered", whole, "--map", "eagles", "--min-share", 0)}
    hybrid = run(sizes[3066], gold=lab.excerpt("gold", first_tokens(cess[4000:], 1791), "es"), **unfiltered)[0]
    scores = run(sizes[12_795], **unfiltered)[0]
    yield (
        f"A lexicon that keeps every tag ever given to a word has the treebank's slips too. With that one, random "
        f"choice scores {pc(scores['random_choice'])}, 12,795 tokens {pc(scores['accuracy'])}, and the largest hybrid "
        f"below {pc(hybrid['accuracy'])}."
    )

    rows, modes = [], ("best-rule-first", "learned-sequence")
    for size, paper in {1322: "82.5 / 80.6", 3066: "91.5 / 89.9", 5591: "91.8 / 90.5", 12_795: "83.0 / 80.0"}.items():
        cells = (
            " / ".join(pc(run(sizes[size], mode=mode, r_tagfreedom=n)[0]["accuracy"]) for mode in modes)
            for n in (1, 2, 3, 4)
        )
        rows.append([f"{size:,}", *cells, paper])
    yield "Table 6, best-rule-first / learned-sequence, by r-tagfreedom:"
    yield markdown(["training tokens", "1", "2", "3", "4", "paper at 2"], rows)

    rows = []
    for size, figure in {218: 91.2, 588: 92.1, 906: 92.1, 1791: 92.1}.items():
        scores, rules = run(sizes[3066], gold=lab.excerpt(f"g{size}", first_tokens(cess[4000:], size), "es"))
        rows.append([f"{size:,}", rules, pc(scores["accuracy"]), figure])
    yield "Table 8, hybrid, with 3,066 raw tokens:"
    yield markdown(["gold tokens", "rules", "accuracy", "paper"], rows)

    rows, held_out = [], lab.lexicon("held-out", rest, "--map", "eagles")
    for label, morphology, guesser, known in (
        ("the lexicon", False, False, ""),
        ("morphology", True, False, 737),
        ("the guesser", True, True, 158),
    ):
        scores = run(sizes[12_795], lexicon=held_out, morphology=morphology, guesser=guesser)[0]
        rows.append(
            [label, scores["by_stage"].get("open class", {"tokens": 0})["tokens"], known, pc(scores["accuracy"])]
        )
    yield "With the test sentences kept out of the lexicon, and 12,795 training tokens (the paper's best is 92.1):"
    yield markdown(["stages up to", "tokens still unknown", "paper", "accuracy"], rows)

    wsj = lab.corpus("wsj", WSJ[0])
    scores = lab.score(
        "brill", wsj, wsj, lexicon=lab.lexicon("wsj", wsj, "--min-share", 0.05), l_tagfreedom=1, r_tagfreedom=1
    )
    yield (
        "On `wsj-sample`, with tags under 5% dropped and all freedoms 1, the rules raise "
        f"{pc(scores['random_choice'])} to "
        f"{pc(scores['accuracy'])}. Brill reports 90.7 to 95.1."
    )


def types(lab: Lab) -> Iterator[str]:
    rows = []
    for language, files, paper in [
        ("English", WSJ, "50.9 / 66.4"),
        ("Danish", both("da/ddt"), "52.1 / 61.2"),
        ("Dutch", both("nl/alpino"), "56.4 / 69.0"),
        ("German", both("de/gsd"), "55.4 / 70.4"),
        ("Portuguese", ["pt/bosque.conllu.gz"], "64.1 / 74.5"),
        ("Spanish", both("es/gsd"), "58.3 / 68.9"),
        ("Swedish", both("sv/talbanken"), "43.3 / 61.7"),
    ]:
        corpus, tags, cells = lab.corpus(language, *files, lang="und"), 45 if language == "English" else 17, []
        for variant in ("1tw", "prior", "feats", "extended"):
            runs = [lab.score("types", corpus, corpus, tags=tags, variant=variant, seed=seed) for seed in range(5)]
            medians = (statistics.median(run[measure] for run in runs) for measure in ("one_to_one", "many_to_one"))
            cells.append(" / ".join(map(pc, medians)))
        rows.append([language, f"{runs[0]['tokens']:,}", tags, *cells[:3], paper, cells[3]])
    yield markdown(
        ["language", "tokens", "tags", "1TW", "+PRIOR", "+FEATS", "paper's +FEATS", "extended (the default)"], rows
    )
