"""Pictures in every format, and pages."""

import html
import pickle
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
import stampfold as sf


@pytest.mark.parametrize("name", ["a.svg", "a.pdf", "a.png", "a.tex"])
def test_a_saved_picture_is_that_of_the_command(name, command):
    sf.draw(sf.Listing("meanders", 5), dots=True, bare=True, mono=True).save(name)
    command(f"draw meanders 5 --dots --bare --mono -o other-{name}")
    assert Path(name).read_bytes() == Path(f"other-{name}").read_bytes()


def test_a_png_has_its_width():
    sf.draw("2143").save("a.png", width=333)
    assert int.from_bytes(Path("a.png").read_bytes()[16:20], "big") == 333
    with pytest.raises(ValueError, match="for a .png"):
        sf.draw("2143").save("a.pdf", width=333)


@pytest.mark.parametrize("name", ["a.svg", "a.pdf", "a.png", "a.tex"])
def test_a_figure_is_that_of_the_command(name, command):
    for keywords, flags in [({"source": True}, "--source"), ({"shading": False}, "--no-shading")]:
        picture = sf.draw(sf.Listing("semi-meanders", 3), caption="rank,winding", **keywords)
        pickle.loads(pickle.dumps(picture)).save(name, width="3cm", force=True)
        command(f"draw semi-meanders 3 {flags} --caption rank,winding --width 3cm -o other-{name} --force")
        assert Path(name).read_bytes() == Path(f"other-{name}").read_bytes()


@pytest.mark.parametrize(("name", "warning"), [("a.pdf", r"the PDF has \d+ pages"), ("a.tex", "shrinking the picture")])
def test_saving_warns_of_a_picture_that_does_not_fit(name, warning):
    with pytest.warns(RuntimeWarning, match=warning):
        sf.draw(sf.Listing("foldings", 6)).save(name)
    assert Path(name).exists()


def test_captions_stay_text():
    texts = ["</text><a b='&amp;'> ]]>", r"\input{x} 5% $a_b^c$ #~", " é  α--≤", "rank"]
    picture = sf.draw(["1"] * 5, bare=True, caption=[*texts, "two\nlines"])
    shown = ElementTree.fromstring(str(picture)).iter("{http://www.w3.org/2000/svg}text")
    assert [text.text for text in shown] == [*texts, "two", "lines"]
    picture.save("a.tex")
    tex = Path("a.tex").read_text(encoding="utf-8")
    assert r"{\textbackslash{}input\{x\} 5\% \$a\_b\textasciicircum{}c\$ \#\textasciitilde{}};" in tex
    assert r"é \kern0pt{} $\alpha$-\kern0pt{}-$\leq$};" in tex
    for name in ["a.png", "a.pdf"]:
        picture.save(name)
        with pytest.raises(ValueError, match="has no '折'"):
            sf.draw("1", caption=["折"]).save(f"lacking-{name}")
    assert not list(Path().glob("*lacking*"))


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"caption": ["a", "b"]}, ValueError, "1 expected, 2 given"),
        ({"caption": ["a\0"]}, ValueError, "control character"),
        ({"caption": ["a" * 1001]}, ValueError, "at most 1000"),
        ({"caption": [1]}, TypeError, "must be a string"),
        ({"caption": {"a"}}, TypeError, "list of strings"),
        ({"caption": "my pile"}, ValueError, "a caption is none, or a list"),
        ({"source": True}, ValueError, "not a semi-meander"),
        ({"source": True, "dots": True}, ValueError, "one view"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused(keywords, error, cause):
    with pytest.raises(error, match=cause):
        sf.draw("2143", **keywords)


def test_saving_reports_progress_and_can_be_interrupted():
    def interrupt(stage: str, done: int, total: int | None) -> None:
        assert stage == "drawing" and total is not None and done < total
        raise KeyboardInterrupt

    picture = sf.draw([*range(1, 50_001, 2), *range(2, 50_001, 2)], mono=True)
    with pytest.raises(KeyboardInterrupt):
        picture.save("slow.png", progress=interrupt)
    assert not list(Path().glob("*slow.png*"))


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are those of Linux")
def test_a_picture_past_a_limit_raises_and_leaves_no_file():
    script = """
import resource, stampfold as sf
small, large = sf.draw(sf.Listing("foldings", 6)), sf.draw(range(1, 1_000_001))
used = int(open("/proc/self/statm").read().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 80_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_FSIZE, (4096,) * 2)
for work in (
    lambda: small.save("limited.png", width=4000),
    lambda: large.save("limited.pdf"),
    lambda: str(large),
    lambda: sf.page(sf.Listing("foldings", 64)[:100_000]),
    lambda: small.save("limited.svg"),
):
    try:
        work()
    except (sf.OutOfReachError, OSError) as error:
        print(error)
"""
    errors = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert ["of memory" in error for error in errors] == [True] * 4 + [False] and "File too large" in errors[4]
    assert not list(Path().glob("*limited*"))


def test_a_notebook_shows_the_page_in_a_frame():
    page = sf.page(sf.Listing("foldings", 9))
    assert html.unescape(page._repr_html_().split('srcdoc="')[1].split('"')[0]) == str(page)
    assert str(pickle.loads(pickle.dumps(page))) == str(page)
    sf.draw(sf.Listing("foldings", 9)[7:9]).save("a.html")
    assert '"firstRank":"7"' in Path("a.html").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="at most 100000"):
        sf.page(sf.Listing("foldings", 30))
