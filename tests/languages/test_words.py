"""Words that real text has and treebanks lack: attached pronouns, older spellings, forms of address, idioms."""

from functools import cache

import pytest

from corpusdb.languages.pack import built_in_codes
from corpusdb.tagsets.features import parsed
from tests.text.helpers import shown

SPLITS = [
    ("it", "Carlo ha una perla e le armi. Ne parlo.", "Carlo ha una perla e le armi . | Ne parlo ."),
    ("it", "Voglio vederlo.", "Voglio veder lo ."),
    ("it", "Gliel'ho detto.", "Gliel' ho detto ."),
    ("fr", "Prends-le et dis-lui.", "Prends -le et dis -lui ."),
    ("it", "perche' e' tardi", "perche' e' tardi"),
    ("it", "Disse 'a casa' e uscì.", "Disse ' a casa ' e uscì ."),
    ("sv", "den 12:e, EU:s, S:t", "den 12:e , EU:s , S:t"),
    ("en", "Come to-morrow.", "Come to-morrow ."),
    ("en", "I met Jan. She was late.", "I met Jan . | She was late ."),
    ("en", "It was on Jan. 5 at noon.", "It was on Jan. 5 at noon ."),
    ("de", "Ich traf Jan. Sie kam spät.", "Ich traf Jan . | Sie kam spät ."),
    ("nl", "Ik zag Jan. Zij was laat.", "Ik zag Jan . | Zij was laat ."),
    ("sv", "Jag såg Jan. Hon var sen.", "Jag såg Jan . | Hon var sen ."),
    ("da", "Jeg så Mia. Hun kom sent.", "Jeg så Mia . | Hun kom sent ."),
    ("pt", "Eu vi o Jan. Ela chegou.", "Eu vi o Jan . | Ela chegou ."),
    ("fr", "Ils étaient sept. Il partit.", "Ils étaient sept . | Il partit ."),
    ("fr", "Le 4 sept. 1870, il partit.", "Le 4 sept . 1870 , il partit ."),
    ("de", "Sie ist 31. Dann kam er.", "Sie ist 31 . | Dann kam er ."),
    ("de", "Er kam am 4. Mai zurück.", "Er kam am 4. Mai zurück ."),
]
# A word that matters is written as form/TAG/lemma.
TAGGED = [
    ("it", "Non parte perche'/SCONJ/perché e'/AUX/essere tardi ."),
    ("it", "Oh/INTJ/oh , io non lo so/VERB/sapere ."),
    ("sv", "Han kom den 12:e/ADJ/12:e maj till EU:s/PROPN/EU möte ."),
    ("en", "We leave to-morrow/NOUN/tomorrow ."),
    ("en", "He hath/VERB/have a horse , and thou hast/AUX/have seen it , and thou shalt/AUX/shall go ."),
    ("de", "Er wußte/VERB/wissen , daß es nichts giebt/VERB/geben , was wir thun/VERB/tun können ."),
    ("ru", "Он ещё/ADV/еще не пришёл/VERB/прийти , он еще/ADV/еще не пришел/VERB/прийти ."),
    ("ru", "Онъ/PRON/он еще\u0301/ADV/еще здѣсь/ADV/здесь ."),
    ("en", "She is coding/VERB/code it ."),
    ("de", "DIE SCHULEN/NOUN/Schule SIND ALT ."),
    ("da", "Hun læste/VERB/læse bøgerne/NOUN/bog ."),
    ("en", "Yes , sir/NOUN/sir , and no , ma'am/NOUN/ma'am , and come here , mamma/NOUN/mamma !"),
    ("en", "Well ..../PUNCT/.... what ?!/PUNCT/?!"),
    ("de", "Er war beinahe/ADV/beinahe tot ."),
    ("de", "Entgegen/ADP/entgegen der Regel kam er ."),
    ("en", "I met Jan/PROPN/Jan ."),
    ("en", "Of course/NOUN/course I dare/VERB/dare not , at five o'clock/ADV/o'clock ."),
]
# And here as form/value/value, with some of its features' values.
INFLECTED = [
    ("fr", "Il pourrait/Cnd/3 venir , mais il faisait/Imp/Ind froid et il veut/Pres dormir ."),
    ("it", "Egli disse/Ind/Past che tu sarai/Fut/2 felice ."),
    ("es", "El problema existe/Pres/3 ."),
    ("de", "Er mußte/Ind/Past mit dem/Dat/Masc Hund/Dat gehen/Inf ."),
    ("ru", "Я вижу/Pres/1 , что он станет/Fut/Perf ждать , улыбаясь/Conv ."),
    ("pl", "On dodał/Perf/Masc , że ona pisała/Imp/Fem listy ."),
]
MAX_FOREIGN = 3  # of the 2,000 commonest words
# Low German, the names of two peoples, and French.
FOREIGN = {"de": {"un", "joa"}, "es": {"afrikanders"}, "pt": {"mundurucús"}, "ru": {"la", "a", "de"}}


def plain(sentence):
    return " ".join(word.split("/")[0] for word in sentence.split())


@pytest.fixture(scope="module")
def tagged_in(new_bench):
    """A warehouse that has learned from a language's sentences above, and from no other text."""

    @cache
    def bench_for(lang):
        bench = new_bench()
        text = "\n\n".join(plain(sentence) for code, sentence in TAGGED + INFLECTED if code == lang)
        bench.run(bench.file("a.txt", text), lang=lang)
        return bench

    return bench_for


@pytest.mark.parametrize(("lang", "text", "tokens"), SPLITS)
def test_tokens_and_sentences(lang, text, tokens):
    assert shown(text, lang=lang) == tokens


@pytest.mark.parametrize(("lang", "sentence"), TAGGED)
def test_tags_and_lemmas(tagged_in, lang, sentence):
    rows = tagged_in(lang).model().annotate(plain(sentence)).select("form", "tag", "lemma").rows()
    found = ["/".join(row) if "/" in word else row[0] for row, word in zip(rows, sentence.split(), strict=True)]
    assert " ".join(found) == sentence


@pytest.mark.slow
@pytest.mark.parametrize(("lang", "sentence"), INFLECTED)
def test_features_of_common_irregular_words(tagged_in, lang, sentence):
    found = tagged_in(lang).model().annotate(plain(sentence))["features"].fill_null("")
    for word, features in zip(sentence.split(), found, strict=True):
        assert set(word.split("/")[1:]) <= set(parsed(features).values()), word


@pytest.mark.parametrize("word", ["ещё", "еще"])
def test_two_spellings_of_a_letter_are_found_and_counted_as_one_word_and_stored_as_written(tagged_in, word):
    bench = tagged_in("ru")
    assert bench.search(word)["match"].to_list() == ["ещё", "еще", "еще\u0301"]
    assert bench.search(f'[word="{word}"]', by="word").rows() == [("еще", 3)]
    assert bench.rows(f"select count(*) from concordance('{word}')") == [(3,)]


@pytest.mark.slow
@pytest.mark.parametrize("lang", built_in_codes())
def test_a_run_of_punctuation_is_punctuation(bench, lang):
    bench.run(bench.file("a.txt", "Anna .... Anna ?! Anna !!! Anna"), lang=lang)
    assert bench.column("select tag from tagged where form != 'Anna'") == ["PUNCT"] * 3


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["de", "en", "es", "fr", "it", "pl", "pt", "ru", "sv"])
def test_in_novels_only_a_few_foreign_words_of_the_commonest_are_mostly_x(bench, data, lang):
    bench.run(data / "novels" / lang, lang=lang)
    mostly_x = bench.column(
        "select word from (select lower(form) as word, sum(n) as total, sum(n) filter (tag = 'X') as x "
        "from word_counts group by word order by total desc, word limit 2000) where 2 * x > total"
    )
    assert len(mostly_x) <= MAX_FOREIGN
    assert set(mostly_x) <= FOREIGN.get(lang, set())
