#!/usr/bin/env python3
"""Prints the public API of the Rust library and of the Python package, one item to a line.

Usage: cargo doc --no-deps && scripts/public-api.py target/doc > docs/public-api.txt
"""

import ast
import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent / "python" / "stampfold"
THREAD_TRAITS = ("Send", "Sync")


def plain(markup: str) -> str:
    """The words of some HTML, on one line."""
    markup = re.sub(r"<summary.*?</summary>", "", markup, flags=re.DOTALL)
    words = " ".join(html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<div", " <div"))).split())
    return words.replace("( ", "(").replace(", )", ")").replace(" ⓘ", "")


def section(page: str, name: str) -> str:
    """The HTML between one heading of a page and the next."""
    _, _, rest = page.partition(f'<h2 id="{name}"')
    return rest.partition("<h2 id=")[0]


def traits_of(name: str, markup: str) -> list[str]:
    """Those that a type implements. Its page also lists the traits of other types that mention it."""
    headers = re.findall(r'<h3 class="code-header">(.*?)</h3>', markup, re.DOTALL)
    found = [re.match(rf"impl(?:<.*?>)? (.*) for {name}\b", plain(header)) for header in headers]
    return [match[1] for match in found if match]


def rust_items(docs: Path) -> Iterator[str]:
    pages = sorted((docs / "stampfold").glob("*.*.html"), key=lambda path: path.name.split(".")[1])
    if not pages:
        sys.exit(f"error: {docs} has no pages of stampfold; run cargo doc first")
    for path in pages:
        page = path.read_text(encoding="utf-8")
        # The page of an alias also shows the type that it stands for.
        declaration = re.findall(r'<pre class="rust item-decl">(.*?)</pre>', page, re.DOTALL)[0]
        if path.name.startswith("type."):
            yield plain(re.sub(r'<a [^>]*title="\w+ (core::[\w:]+)">\w+</a>', r"\1", declaration))
            continue
        yield plain(declaration)
        for method in re.findall(r'<h4 class="code-header">(.*?)</h4>', section(page, "implementations"), re.DOTALL):
            yield "    " + plain(method)
        name = path.name.split(".")[1]
        traits = traits_of(name, section(page, "trait-implementations"))
        traits += [
            auto for auto in traits_of(name, section(page, "synthetic-implementations")) if auto in THREAD_TRAITS
        ]
        if traits:
            yield "    impl " + ", ".join(traits)


def signature(function: ast.FunctionDef) -> str:
    return f"def {function.name}({ast.unparse(function.args)})"


def methods(name: str, definitions: dict[str, ast.stmt]) -> Iterator[str]:
    """Those of a class and of its bases, except the private ones."""
    definition = definitions.get(name)
    if not isinstance(definition, ast.ClassDef):
        return
    for member in definition.body:
        if isinstance(member, ast.FunctionDef) and not re.match("_[a-z]", member.name):
            yield signature(member)
    for base in definition.bases:
        yield from methods(ast.unparse(base), definitions)


def python_items() -> Iterator[str]:
    definitions: dict[str, ast.stmt] = {}
    exported: list[str] = []
    for path in sorted(PACKAGE.glob("*.py")):
        for statement in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                definitions[statement.name] = statement
            elif isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == "__all__":
                exported = ast.literal_eval(statement.value)
    for name in exported:
        definition = definitions.get(name)
        yield signature(definition) if isinstance(definition, ast.FunctionDef) else name
        for method in sorted(set(methods(name, definitions))):
            yield "    " + method


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("# Rust", *rust_items(Path(sys.argv[1])), "", "# Python", *python_items(), sep="\n")
