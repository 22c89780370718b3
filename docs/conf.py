"""The site: `sphinx-build -W docs site`. The pages are plain Markdown, and are adapted here."""

import inspect
import re
import shutil
from operator import attrgetter
from pathlib import Path

from docutils import nodes

import precise_lrt

project, release = "precise_lrt", precise_lrt.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]
html_theme, html_title = "furo", f"{project} {release}"
html_show_copyright = html_show_sourcelink = False
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
default_role = "py:obj"
add_module_names = autosummary_generate = napoleon_use_rtype = False
autodoc_member_order, autodoc_typehints = "bysource", "none"
napoleon_use_ivar = True
highlight_language = "none"

DOCS = Path(__file__).parent
GENERATED = DOCS / "_generated"
_SECTION = re.compile(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)")
_NAME = re.compile(r"`([\w.]+)`")
_BRACKETS = r"\((?:[^()]|\([^()]*\))*\)|\{[^{}]*\}"
# A power, or an index of a one-letter symbol.
_SCRIPT = re.compile(
    rf"(\^(?:{_BRACKETS}|−?[^\W_]+(?:_[a-z]\b)?)"
    rf"|(?<![A-Za-z_]{{2}})(?<=[^\s_])_(?:{_BRACKETS}|[^\W_]{{1,2}}(?![^\W_²]|_)))"
)


def _page_name(title):
    return re.sub(r"\W+", "-", title.lower())


def _directive(name):
    module, _, own = f"precise_lrt.{name}".rpartition(".")
    item = attrgetter(name)(precise_lrt)
    kind = "class" if isinstance(item, type) else "function"
    members = "   :members:\n" if kind == "class" else ""
    return f".. currentmodule:: {module}\n\n.. auto{kind}:: {own}\n{members}"


def _write_pages():
    """A page of the reference for each section of reference.md, and a copy of the tables."""
    shutil.rmtree(GENERATED, ignore_errors=True)
    shutil.copytree(DOCS.parent / "tables", GENERATED, ignore=shutil.ignore_patterns("*.csv"))
    for title, text in _SECTION.findall((DOCS / "reference.md").read_text("utf-8")):
        names = _NAME.findall(text)
        summary = "".join(f"   ~precise_lrt.{name}\n" for name in names)
        parts = [
            f"{title}\n{'=' * len(title)}\n",
            f".. autosummary::\n   :nosignatures:\n\n{summary}",
        ]
        page = GENERATED / f"{_page_name(title)}.rst"
        page.write_text("\n".join([*parts, *map(_directive, names)]), "utf-8")


def _toctree(pages, caption=""):
    options = ":hidden:\n" + f":caption: {caption}\n" * bool(caption)
    return "\n```{toctree}\n" + options + "\n".join(pages) + "\n```\n"


def _adapt_page(app, name, source):
    text = source[0].replace("](../tables/", "](_generated/").replace("](../docs/", "](../")
    sections = _SECTION.findall(text)
    if name == "index":
        for title, part in sections:
            text += _toctree(re.findall(r"(?m)^- \[.*?\]\((.*?)\.md\)", part), title)
    elif name == "reference":
        for _, part in sections:
            text = text.replace(part, _NAME.sub(r"{py:obj}`\1 <precise_lrt.\1>`", part))
        text += _toctree(f"_generated/{_page_name(title)}" for title, _ in sections)
    elif name == "_generated/errata":
        text += _toctree(re.findall(r"(?m)^## \[.*?\]\((.*?)\.md\)", text))
    source[0] = text


def _adapt_docstring(app, what, name, item, options, lines):
    """In formulas, | is a modulus and not the mark of a substitution."""
    for k, line in enumerate(lines):
        if line.startswith(">>>"):
            break
        lines[k] = line.replace("|", r"\|")


def _short_signature(app, what, name, item, options, signature, returns):
    """Show types as the source spells them, where Sphinx would expand every alias."""
    if what == "class":
        # A class with private fields is returned by a function, and not called by users.
        return ("", None) if re.search(r"[( ]_", signature or "") else None
    if what not in ("function", "method"):
        return None
    found = inspect.signature(item)
    parameters = [
        parameter.replace(annotation=_Spelled.of(parameter.annotation))
        for parameter in found.parameters.values()
        if parameter.name != "self"
    ]
    result = _Spelled.of(found.return_annotation)
    return str(inspect.Signature(parameters)), None if result is found.empty else result


class _Spelled(str):
    """An annotation that prints without quotes."""

    __repr__ = str.__str__

    @classmethod
    def of(cls, annotation):
        if annotation is inspect.Parameter.empty:
            return annotation
        text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
        return cls(re.sub(r"ForwardRef\('(\w+)'\)|\b(?:hypothesis.strategies|st)\.", r"\1", text))


def _skip_fields(app, what, name, item, skip, options):
    """The docstring of a class describes its fields."""
    return skip or not (callable(item) or isinstance(item, property) or hasattr(item, "func"))


def _with_scripts(text):
    for k, part in enumerate(_SCRIPT.split(text)):
        if k % 2:
            inner = part[2:-1] if part[1] in "({" else part[1:]
            kind = nodes.superscript if part[0] == "^" else nodes.subscript
            yield kind("", "", *_with_scripts(inner))
        elif part:
            yield nodes.Text(part)


def _typeset_scripts(app, tree, name):
    """Short formulas are written in plain text, such as A_kk and Λ^c."""
    for text in list(tree.findall(nodes.Text)):
        if type(text.parent) is nodes.paragraph and _SCRIPT.search(text):
            text.parent.replace(text, list(_with_scripts(text.astext())))


def setup(app):
    _write_pages()
    app.connect("doctree-resolved", _typeset_scripts)
    app.connect("source-read", _adapt_page)
    app.connect("autodoc-process-docstring", _adapt_docstring)
    app.connect("autodoc-process-signature", _short_signature)
    app.connect("autodoc-skip-member", _skip_fields)
