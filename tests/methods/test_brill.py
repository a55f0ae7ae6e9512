"""The fast learner and tagger against the paper's steps, written out literally."""

import random

import pytest

from corpusdb import CorpusdbError

TEMPLATES = ["PREVWORD", "NEXTWORD", "PREVTAG", "NEXTTAG"]


def contexts(text, at, freedom):
    found = [(0, text[at - 1][0]), (1, text[at + 1][0])]
    for template, (_, tags) in (2, text[at - 1]), (3, text[at + 1]):
        found += [(template, tag) for tag in tags if len(tags) <= freedom]
    return found


def matches(text, rule, freedom):
    return [at for at, (_, tags) in enumerate(text) if tags == rule[0] and rule[1] in contexts(text, at, freedom)]


def apply(text, rule, freedom):
    for at in matches(text, rule, freedom):
        text[at] = text[at][0], (rule[2],)


def best_first(text, rules, freedom):
    def removed(rule):
        return len(matches(text, rule, freedom)) * (len(rule[0]) - 1)

    while rules and removed(best := max(rules, key=removed)):
        apply(text, best, freedom)


def learned_sequence(text, rules, freedom):
    for number, latest in enumerate(rules):
        for rule in [latest, *rules[:number]]:
            apply(text, rule, freedom)


def learn(text, freedom, l_tagfreedom):
    def score(rule):
        tags, context, y = rule
        freq = {z: sum(own == (z,) for _, own in text) for z in tags}
        inside = {
            z: sum(own == (z,) and context in contexts(text, at, freedom) for at, (_, own) in enumerate(text))
            for z in tags
        }
        return inside[y] - max(freq[y] / freq[z] * inside[z] if freq[z] else 0 for z in tags if z != y)

    rules = []
    while True:
        ambiguous = [(at, tags) for at, (_, tags) in enumerate(text) if len(tags) > 1]
        candidates = sorted(
            {(tags, c, y) for at, tags in ambiguous for c in contexts(text, at, l_tagfreedom) for y in tags}
        )
        if not candidates or score(best := max(candidates, key=score)) <= 0:
            return rules
        rules.append(best)
        best_first(text, rules, l_tagfreedom)


@pytest.mark.parametrize("seed", range(12))
def test_learner_and_both_taggers_agree_with_the_literal_version(bench, seed):
    dice = random.Random(seed)
    lexicon = {f"w{n}": tuple(sorted(dice.sample("ABCD", dice.choice([1, 1, 2, 2, 3])))) for n in range(14)}
    sentences = [dice.choices(list(lexicon), k=dice.randint(1, 9)) for _ in range(18)]
    freedom, l_tagfreedom, r_tagfreedom = (dice.randint(1, 3) for _ in range(3))
    bench.put("c.txt", "\n".join(map(" ".join, sentences)), format="tokenised")
    file = bench.file("lexicon.tsv", "".join(f"{word}\t{' '.join(tags)}\n" for word, tags in lexicon.items()))

    def fresh():
        return [("<edge>", ())] + [
            pair for words in sentences for pair in [*((w, lexicon[w]) for w in words), ("<edge>", ())]
        ]

    rules = learn(fresh(), freedom, l_tagfreedom)
    assert rules
    for mode, tagger in ("best-rule-first", best_first), ("learned-sequence", learned_sequence):
        bench.train(
            "brill",
            "c",
            lexicon=str(file),
            freedom=freedom,
            l_tagfreedom=l_tagfreedom,
            r_tagfreedom=r_tagfreedom,
            mode=mode,
        )
        written = [
            f"{TEMPLATES[template]} = {value} : {'|'.join(tags)} -> {tag}" for tags, (template, value), tag in rules
        ]
        assert bench.column("select description from rules where context is not null order by rule") == written
        bench.tag("c", "brill")
        tagger(text := fresh(), rules, r_tagfreedom)
        query = (
            "select if(kind = 'leftover', null, t.tag) from tagged t join rules using (rule) order by "
            "sentence, position"
        )
        assert bench.column(query) == [tags[0] if len(tags) == 1 else None for _, tags in text if tags]


def test_rules_can_be_exported_edited_and_loaded(bench):
    bench.put("c.txt", "the cat\nthe cat\nthe run\ncats sleeps ends", format="tokenised")
    lexicon = str(bench.file("l.tsv", "the\tD\ncat\tN\ncats\tN\nsleeps\tV\nends\tV\nrun\tN V\n"))
    bench.train("brill", "c", lexicon=lexicon)
    text = bench.cli("rules", "export", "--model", "brill").stdout
    assert "PREVWORD = the : N|V -> N" in text
    bench.train(
        "brill", "c", lexicon=lexicon, rules=str(bench.file("r.txt", text.replace("the : N|V -> N", "the : N|V -> V")))
    )
    bench.tag("c", "brill")
    assert bench.column("select tag from tagged where form = 'run' and sentence = 3") == ["V"]
    with pytest.raises(CorpusdbError, match='line 2: the lexicon has no tag "Q"'):
        bench.train("brill", "c", lexicon=lexicon, rules=str(bench.file("r.txt", "\nPREVTAG = Q : N|V -> N")))


def test_gold_sentences_give_the_evidence_that_raw_text_lacks(bench):
    bench.put("c.txt", "la casa", format="tokenised")
    bench.put("g.conllu", "1\tla\t_\tDET\t_\t_\t_\t_\t_\t_\n2\tcasa\t_\tNOUN\t_\t_\t_\t_\t_\t_\n\n", corpus="g")
    lexicon = str(bench.file("l.tsv", "la\tDET PRON\ncasa\tNOUN VERB\n"))
    for gold, rules in (None, 0), ("g", 2):
        bench.train("brill", "c", lexicon=lexicon, gold=gold)
        assert bench.column("select count(context) from rules") == [rules]


@pytest.mark.parametrize(("verbs", "finite"), [("simple", "V"), ("complex", "V-PRETERIT-3PL")])
def test_the_spanish_annotator_goes_from_lexicon_to_morphology_to_guesser_to_open_class(bench, verbs, finite):
    bench.put("c.txt", "casa", lang="es")
    bench.train(
        "brill", "c", lexicon=str(bench.file("l.tsv", "casa\tN\ncantar\tV-NIL-NIL\nya\tADV\nrojo\tADJ\n")), verbs=verbs
    )
    found = bench.model("brill").explain("casa casas cantaron 1992 IV zumbando Zog xyz")["candidates"].list.join(" ")
    assert found.to_list() == ["N", "N", finite, "DATE", "ROMAN", "V-CONTINUOUS-NIL", "PROPN", "ADJ ADV N V"]
