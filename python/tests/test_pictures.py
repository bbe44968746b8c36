"""Pictures in every format, and pages."""

import html
import pickle
from pathlib import Path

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


def test_a_notebook_shows_the_page_in_a_frame():
    page = sf.page(sf.Listing("foldings", 9))
    assert html.unescape(page._repr_html_().split('srcdoc="')[1].split('"')[0]) == str(page)
    assert str(pickle.loads(pickle.dumps(page))) == str(page)
    sf.draw(sf.Listing("foldings", 9)[7:9]).save("a.html")
    assert '"firstRank":"7"' in Path("a.html").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="at most 100000"):
        sf.page(sf.Listing("foldings", 30))
