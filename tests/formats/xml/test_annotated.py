"""TEI that marks its own tokens."""

import pytest

from tests.formats.reading import FILES, Read
from tests.formats.samples import tei


def test_lemmas_and_tags_are_gold_columns(bench):
    bench.load("c", FILES / "tei-w.xml")
    rows = bench.rows("select form, lemma, upos from tokens order by position")
    assert rows == [("The", "the", "DET"), ("votes", "vote", "NOUN"), ("count", "count", "VERB")]


@pytest.mark.parametrize(
    ("body", "text"),
    [
        ("<s><w>Go</w><w>on</w><pc>!</pc></s>", "Go on ! "),
        ("<s><w>Go</w> <w>on</w><pc>!</pc></s><s><w>Now</w></s>", "Go on! Now "),
        ("<s>\n<w>Go</w>\n<w join='right'>on</w>\n<pc>!</pc>\n</s>", "Go on! "),
        ("<s><w>Go</w><w>on</w><pc join='left'>!</pc></s>", "Go on! "),
        ("<s><w>Go </w><w>on</w><c>!</c></s>", "Go on! "),
        ("<s><w>Go</w><c> </c><w>on</w><pc>!</pc></s>", "Go on! "),
        ("<s><w>Going</w>, <w>onward</w>!</s>", "Going, onward! "),
        ("<s><w>del<w norm='de'/><w norm='el'/></w> <w>océano</w></s>", "de el océano "),
        ("<s><w>wag<lb break='no'/>gon</w></s>", "waggon "),
        ("<s><choice><sic><w>dgo</w></sic><corr><w>dog</w></corr></choice></s>", "dog "),
    ],
    ids=range(10),
)
def test_spaces_are_the_sources(read, body, text):
    tokens = read("a.xml", tei(body)).tokens
    assert "".join(tokens["form"] + tokens["space_after"]) == text


@pytest.mark.parametrize(
    ("body", "sentences"),
    [
        ("<s><w>No</w><pc>.</pc><w>5</w></s><s><w>Go</w></s>", "No . 5 ‖ Go"),
        ("<head><w>One</w></head><p><w>Go</w><pc>.</pc><w>Stop</w></p>", "One ‖ Go . ‖ Stop"),
        ("<s><w>It</w><note><s><w>See</w></s></note><w>fell</w></s>", "It fell ‖ See"),
    ],
    ids=range(3),
)
def test_sentences_are_the_marked_ones_or_end_at_stops(read, body, sentences):
    assert read("a.xml", tei(body)).sentences == sentences


@pytest.mark.parametrize(
    ("attributes", "tags"),
    [
        ('pos="NN"', {"xpos": "NN"}),
        ('c5="NN1" pos="SUBST" hw="dog"', {"xpos": "NN1", "lemma": "dog"}),
        ('ana="#Ncms"', {"xpos": "Ncms"}),
        ('msd="UPosTag=NOUN|Case=Acc" ana="mte:Ncfsa"', {"upos": "NOUN", "xpos": "Ncfsa", "feats": "Case=Acc"}),
    ],
)
def test_where_the_tags_are(read, attributes, tags):
    [token] = read("a.xml", tei(f"<s><w {attributes}>dog</w></s>")).tokens.to_dicts()
    assert {name: token[name] for name in ("upos", "xpos", "feats", "lemma") if name in token} == tags


def test_passages_with_no_tokens_are_left_out_with_a_warning(read):
    result = read("a.xml", tei("<note>At nine</note><s><w>Gentlemen</w><w>please</w></s>"))
    assert result.sentences == "Gentlemen please"
    assert "left out: 1." in result.warnings[0]


def test_the_tokens_are_found_after_a_long_header(read):
    result = read("a.xml", tei("<s><w>Go</w><w>on</w></s>", header="<p>A member of the house.</p>" * 5000))
    assert result.format == "tei-tokens"


def test_format_xml_reads_it_as_running_text():
    assert Read(FILES / "tei-w.xml", format="xml").sentences == "The votes count"


def test_a_real_debate_has_its_own_sentences(data):
    tokens = Read(data / "formats/tei/siparl-annotated.xml.xz").tokens
    assert (len(tokens), tokens["sentence"].max(), tokens["upos"].null_count()) == (1014, 62, 0)


def test_a_real_novel_keeps_every_token_and_tag(data):
    tokens = Read(data / "formats/tei/eltec-level2.xml.xz").tokens
    assert (len(tokens), tokens["xpos"].null_count()) == (26173, 0)
    assert set(tokens.filter(tokens["upos"].is_null())["xpos"]) == {"CCON"}


def test_looking_for_tokens_takes_nothing_from_a_pipe(tagged_examples):
    done = tagged_examples.cli("apply", "--to", "slash", stdin=tei("<p>Bees</p>") + "<!-- end -->")
    assert done.stdout.startswith("Bees/")
