"""The fast learner and tagger against the paper's steps, written out literally."""

import random
from typing import NamedTuple

import pytest

TEMPLATES = ["PREVWORD", "NEXTWORD", "PREVTAG", "NEXTTAG"]
PREVWORD, NEXTWORD, PREVTAG, NEXTTAG = range(4)


class Token(NamedTuple):
    word: str
    tags: tuple[str, ...]


class Rule(NamedTuple):
    """The fields are in the order in which a tie between scores is broken."""

    from_tags: tuple[str, ...]
    context: tuple[int, str]  # a template and its value
    tag: str

    def __str__(self):
        template, value = self.context
        return f"{TEMPLATES[template]} = {value} : {'|'.join(self.from_tags)} -> {self.tag}"


EDGE = Token("<edge>", ())


def initial_state(sentences, lexicon):
    text = [EDGE]
    for words in sentences:
        text += [Token(word, lexicon[word]) for word in words]
        text.append(EDGE)
    return text


def contexts(text, at, freedom):
    previous = text[at - 1]
    following = text[at + 1]
    found = [(PREVWORD, previous.word), (NEXTWORD, following.word)]
    for template, neighbour in (PREVTAG, previous), (NEXTTAG, following):
        if len(neighbour.tags) <= freedom:
            found += [(template, tag) for tag in neighbour.tags]
    return found


def places_with(text, tags):
    return [at for at, token in enumerate(text) if token.tags == tags]


def matches(text, tags, context, freedom):
    return [at for at in places_with(text, tags) if context in contexts(text, at, freedom)]


def apply(text, rule, freedom):
    for at in matches(text, rule.from_tags, rule.context, freedom):
        text[at] = Token(text[at].word, (rule.tag,))


def best_first(text, rules, freedom):
    """Section 2.3, mode 1."""

    def tags_removed(rule):
        return len(matches(text, rule.from_tags, rule.context, freedom)) * (len(rule.from_tags) - 1)

    while rules:
        best = max(rules, key=tags_removed)
        if tags_removed(best) == 0:
            break
        apply(text, best, freedom)


def learned_sequence(text, rules, freedom):
    """Section 2.3, mode 2."""
    for number, latest in enumerate(rules):
        for rule in [latest, *rules[:number]]:
            apply(text, rule, freedom)


def learn(text, freedom, l_tagfreedom):
    """Section 2.2."""

    def score(rule):
        y = rule.tag
        freq = {z: len(places_with(text, (z,))) for z in rule.from_tags}
        incontext = {z: len(matches(text, (z,), rule.context, freedom)) for z in rule.from_tags}
        rivals = [freq[y] / freq[z] * incontext[z] for z in rule.from_tags if z != y and freq[z]]
        return incontext[y] - max(rivals, default=0)

    rules = []
    while True:
        candidates = {
            Rule(token.tags, context, tag)
            for at, token in enumerate(text)
            if len(token.tags) > 1
            for context in contexts(text, at, l_tagfreedom)
            for tag in token.tags
        }
        best = max(sorted(candidates), key=score, default=None)
        if best is None or score(best) <= 0:
            return rules
        rules.append(best)
        best_first(text, rules, l_tagfreedom)


QUICK_SEEDS = range(3)
SLOW_SEEDS = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 12)]
RULES = "select description from rules where context is not null order by rule"
TAGS_GIVEN_BY_RULES = """select if(kind = 'leftover', null, t.tag) from tagged t join rules using (rule)
                         order by sentence, position"""


@pytest.mark.parametrize("seed", [*QUICK_SEEDS, *SLOW_SEEDS])
def test_learner_and_both_taggers_agree_with_the_literal_version(bench, seed):
    """On a random lexicon and text, with random freedoms."""
    rng = random.Random(seed)
    lexicon = {f"w{n}": tuple(sorted(rng.sample("ABCD", rng.choice([1, 1, 2, 2, 3])))) for n in range(14)}
    sentences = [rng.choices(list(lexicon), k=rng.randint(1, 9)) for _ in range(18)]
    freedoms = {name: rng.randint(1, 3) for name in ("freedom", "l_tagfreedom", "r_tagfreedom")}
    bench.put("c.txt", "\n".join(map(" ".join, sentences)), format="tokenised")
    file = bench.file("lexicon.tsv", "".join(f"{word}\t{' '.join(tags)}\n" for word, tags in lexicon.items()))

    rules = learn(initial_state(sentences, lexicon), freedoms["freedom"], freedoms["l_tagfreedom"])
    assert rules
    for mode, tagger in ("best-rule-first", best_first), ("learned-sequence", learned_sequence):
        bench.train("brill", "c", lexicon=str(file), mode=mode, **freedoms)
        assert bench.column(RULES) == [str(rule) for rule in rules]

        bench.tag("c", "brill")
        text = initial_state(sentences, lexicon)
        tagger(text, rules, freedoms["r_tagfreedom"])
        expected = [token.tags[0] if len(token.tags) == 1 else None for token in text if token != EDGE]
        assert bench.column(TAGS_GIVEN_BY_RULES) == expected
