"""Which files the INPUT arguments stand for."""


def test_exclude_passes_over_files_and_folders(bench):
    for name in "a.txt", "drafts/b.txt", "x/drafts/c.txt", "x/notes.md":
        bench.file(name, "Cats nap.")
    bench.load("c", bench.path.parent / "in", exclude=["drafts", "*.md"])
    assert bench.column("select id from documents") == ["a.txt"]


def test_standard_input_is_loaded_once(bench):
    for _ in range(2):
        bench.cli("load", "c", "-", stdin='{"text": "Cats nap."}\n')
    assert bench.forms() == ["Cats", "nap", "."]


def test_a_patterns_matches_are_named_from_the_folder_before_its_first_wildcard(bench):
    folder = bench.file("news/2020/a.txt", "Cats nap.").parents[1]
    bench.file("news/2021/a.txt", "Dogs bark.")
    bench.load("c", f"{folder}/20*/a.txt")
    assert bench.texts() == [("2020/a.txt", "Cats nap."), ("2021/a.txt", "Dogs bark.")]


def test_links_that_form_a_loop_load_each_file_once(bench):
    folder = bench.file("sub/a.txt", "Cats nap.").parent
    (folder / "up").symlink_to(folder.parent)
    bench.load("c", folder.parent)
    assert bench.texts() == [("sub/a.txt", "Cats nap.")]
