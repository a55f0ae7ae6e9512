import pytest

from corpusdb import CorpusdbError


def srt(*cues, times="00:00:01,000 --> 00:00:02,000"):
    return "\n".join(f"{number}\n{times}\n{cue}\n" for number, cue in enumerate(cues, 1))


def vtt(*cues):
    return "WEBVTT\nKind: captions\n\n" + "\n".join(f"00:01.000 --> 00:02.000 align:start\n{cue}\n" for cue in cues)


@pytest.mark.parametrize(
    "times", ["0:0:1.50 --> 0:0:2.5", "00:01 --> 00:02", "00:00:01:000->00:00:02:000", "0:0:1,0 --> 0:0:2,0 X1:40"]
)
def test_times_may_be_spelled_loosely(read, times):
    assert read("a.srt", srt("we plant", "garlic", times=times)).sentences == "we plant garlic"


@pytest.mark.parametrize("write", [srt, vtt])
@pytest.mark.parametrize(
    ("cues", "words"),
    [
        (["it was\n1984", "or\n1985"], "it was 1984 or 1985"),
        (["1984", "1985"], "1984 1985"),
        (["no", "no", "no", "go on"], "no no no go on"),
        (["we", "we plant", "we plant garlic", "we plant garlic\nnow"], "we plant garlic now"),
        ([" \nwe<00:00:00.500><c> plant</c>", "we plant\n ", "we plant\ngarlic", "garlic\n "], "we plant garlic"),
        (["go", "go\nhome", "one", "two", "three", "four"], "go go home one two three four"),
        (["{\\an8}<font color=red>we</font>\\Nplant &amp; water"], "we plant & water"),
        (["left --> right"], "left --> right"),
    ],
    ids=range(8),
)
def test_each_word_that_is_said_counts_once(read, write, cues, words):
    tokens = read("a.srt", write(*cues)).tokens
    assert "".join(tokens["form"] + tokens["space_after"]).split() == words.split()


@pytest.mark.parametrize("change", [("\n", "\n\n"), ("\n\n", "\n")], ids=["doubled line ends", "no blank lines"])
def test_the_numbers_of_cues_are_no_words_whatever_the_blank_lines(read, change):
    assert read("a.srt", srt("we plant", "garlic").replace(*change)).sentences == "we plant garlic"


def test_a_file_with_no_cue_is_refused(read):
    with pytest.raises(CorpusdbError, match="no cue"):
        read("a.srt", "Just some text.")
