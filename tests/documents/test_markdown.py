"""What is mathematics in Markdown and in notebooks, and where it stands."""

import json

import pytest

from derivify import InputError
from derivify.documents.checking import check_document, read_document
from derivify.documents.formats import displays_in
from derivify.readers.latex.tokens import written


@pytest.fixture
def saved(tmp_path):
    def save(content, name="notes.md"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def steps(path):
    return [(q.place.line, q.label, q.source.replace(" ", "")) for q in read_document(path)[0]]


def notebook(*cells):
    listed = [{"cell_type": kind, "source": source} for kind, source in cells]
    return json.dumps({"cells": listed, "nbformat": 4}, indent=1)


@pytest.mark.parametrize(
    ("text", "line", "label"),
    [
        ("$$a = b + c$$", 1, ""),
        ("Words\nand $$a\n= b\n+ c$$ more.", 3, ""),
        ("$$\na\n=\nb\n+ c\n$$", 3, ""),
        ("$$\n\na = b\n\n+ c\n\n$$", 3, ""),
        ("`co\nde` [a\nlink](x\n'title') <b\n>$$a = b + c$$", 5, ""),
        ("> Quoted\n> $$\n> a = b\n> + c\n> $$", 3, ""),
        ("1. One\n\n   - Two\n\n     $$\n     a = b\n     + c\n     $$", 6, ""),
        ("- Item $$\na = b\n+ c\n$$", 2, ""),
        ("<details><summary>Why</summary>\n$$\na = b + c\n$$\n</details>", 3, ""),
        ("| x |\n|---|\n| $$a = b + c$$ |", 3, ""),
        ("# Title\n```math\na = b + c\n```", 3, ""),
        ("- ~~~math\n  a = b + c\n  ~~~", 2, ""),
        ("```{math}\n:label: sum\n:nowrap:\n\na = b + c\n```", 5, "sum"),
        ("```{math}\n---\nlabel: sum\n---\na = b + c\n```", 5, "sum"),
        ("```{math} a = b + c\n```", 1, ""),
        (":::{math}\n:name: sum\na = b + c\n:::", 3, "sum"),
        ("````{prf:theorem} T\n:label: t\n\n```{math}\na = b + c\n```\n````", 5, ""),
        (":::{note}\n$$\na = b + c\n$$ (sum)\n:::", 3, "sum"),
        ("::: {#thm-one}\n$$\na = b + c\n$$ {#eq-sum}\n:::", 3, "eq-sum"),
        ("```{theorem, name='T'}\n$$a = b + c$$\n```", 2, ""),
        ("\\begin{equation}\na = b\n+ c (\\#eq:sum)\n\\end{equation}", 2, "eq:sum"),
        ("```{=tex}\n\\[ a = b + c \\]\n```", 2, ""),
        ("So\n\\[\na = b\n+ c\n\\]", 3, ""),
        ("\\\\[ a = b + c \\\\]", 1, ""),
        ("$$ \\label{eq:sum}\n\\begin{align}\na &= b \\\\\n&+ c\n\\end{align}\n$$", 3, "eq:sum"),
        ("$$\\begin{alignat*}{2} a &= b + c \\tag{7} \\end{alignat*}$$", 1, "7"),
        ("$$ a = b \\newline + c $$", 1, ""),
        ("$$ a &= b \\\\\\\\ &+ c $$", 1, ""),
        ("$$ a = b \\\\, + c % a remark $$", 1, ""),
        ("$$\\newcommand{\\s}[1]{b + #1}$$\n\n$$a = \\s c$$", 3, ""),
        ("\\newcommand{\\s}{b +\nc}\n$\\def\\t{a}$\n$$\\t = \\s$$", 4, ""),
        ("---\ntitle: $$1 = 2$$\n\nx: 1\n---\n$$a = b + c$$", 6, ""),
        ("+++\ntitle = '$$1 = 2$$'\n+++\n$$a = b + c$$", 4, ""),
        ("---\n\n$$a = b + c$$\n\n---\n", 3, ""),
        ("50% of $5 is {not much: $$a = b + c$$", 1, ""),
    ],
)
def test_a_display_is_found_on_its_own_line(saved, text, line, label):
    assert steps(saved(text)) == [(line, label, "a=b+c")]


@pytest.mark.parametrize(
    "text",
    [
        "```\n$$1 = 2$$\n```",
        "```{r}\nx$$a = y$$b\n```",
        "```{code-cell} python\n'$$1 = 2$$'\n```",
        ":::{code-block} latex\n$$1 = 2$$\n:::",
        "````markdown\n```math\n1 = 2\n```\n````",
        "    $$1 = 2$$",
        "Write `$$1 = 2$$`, or ``$$ ` $$``.",
        "Open with `$$`,\n\n1 = 2\n\nand close with `$$`.",
        "<pre>\n\n$$1 = 2$$\n\n</pre> and <code>$$1 = 2$$</code>",
        "<!--\n\n$$1 = 2$$\n\n-->",
        "% $$\n% 1 = 2\n% $$",
        "{% highlight tex %}\n$$1 = 2$$\n{% endhighlight %}",
        "\\$\\$1 = 2\\$\\$",
        "![$$1 = 2$$](plot.png)",
        "See \\[1\\] and \\[default = 3\\].",
        "Lunch is $$ and dinner is $$ or $$$.",
    ],
)
def test_what_is_no_display(saved, text):
    assert steps(saved(f"$$a = b$$\n\n{text}\n\n$$c = d$$"))[1:] == [
        (text.count("\n") + 5, "", "c=d")
    ]


@pytest.mark.parametrize(
    ("text", "inline"),
    [
        ("It costs $5 and $10, or $20,000-$30,000.", []),
        ("Pay $5 for $n$ and US$7 ($m$ each).", ["n", "m"]),
        ("Set $HOME and $PATH, at \\$3 for $x$.", ["x"]),
        ("$2n$, $ q = 1 $ and $a_1 * b_1 * c$", ["2n", "q = 1", "a_1 * b_1 * c"]),
        ("$`x`$, {math}`y`, \\(z\\) and [$w$](link)", ["x", "y", "z", "w"]),
        ("$5 and `df$x`", []),
    ],
)
def test_prices_are_not_mathematics(saved, text, inline):
    (display,) = displays_in(saved(f"{text}\n$$a = b$$"))
    assert list(map(written, display.before.inline)) == inline


def test_a_display_left_open_does_not_take_the_next(saved):
    first, second = read_document(saved("$$\n1 = 2\n\nThen we have\n\n$$\na = b\n$$"))[0]
    assert (first.place.line, first.reason) == (1, "no $$ closes this display")
    assert (second.place.line, second.source) == (7, "a=b")


def test_rows_keep_their_own_tags_and_myst_parts_equations(saved):
    text = "$$\\begin{align} a &= b \\tag{1} \\\\\n&= c \\tag{2} \\end{align}$$\n"
    text += "```{math}\nx = y\n\n-z = w\n```"
    assert steps(saved(text)) == [(1, "1", "a=b"), (2, "2", "b=c"), (4, "", "x=y"), (6, "", "-z=w")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows(saved, encoding):
    text = "---\r\nt: $$é = 2$$\r\n---\r\n\r\n$$\r\na = b\r\n$$ {#eq-a}\r\n"
    assert steps(saved(text.encode(encoding), "Notes.Rmd")) == [(6, "eq-a", "a=b")]


def test_verdicts_follow_comments_and_the_words_after_a_display(saved):
    text = r"""<!-- derivify: skip -->
$$1 + 1 = 3$$

<!-- derivify: where real x; x > 0
     identity -->

$$\sqrt{x^2} = -x$$

We have

$$(p + q)^2 = 1,$$

where $q = 1 - p$.

$$2 + 2 = 5$$ {#eq-joke}
<!-- derivify: eq-joke: assume -->
"""
    (report,) = check_document(saved(text, "notes.qmd"), None, 20)
    found = [(own.line.place.line, own.standing) for own in report.lines]
    assert found == [(2, "definition"), (7, "refuted"), (11, "proved"), (15, "definition")]


def test_a_value_from_code_is_unread_and_a_fence_may_end_the_file(saved):
    (report,) = check_document(saved("$$2 = `r x` + 1$$\n\n:::{math} x\\_1 = x_1"), None, 20)
    assert [own.standing for own in report.lines] == ["unread", "proved"]
    assert [own.line.source for own in report.lines][1:] == ["x_{1}=x_{1}"]


def test_a_bad_directive_is_placed(saved):
    with pytest.raises(InputError, match=r"notes\.md:4: cannot read the directive 'wehre'"):
        steps(saved("Text\n\nand <!-- derivify: skip\nwehre -->\n$$a = b$$"))


def test_a_notebook_is_placed_by_cell_and_line(saved):
    text = notebook(
        ("markdown", "$\\def\\two{2}$ <!-- derivify: cell 5 line 1: skip -->"),
        ("code", ["'$$1 = 2$$'"]),
        ("raw", "$$1 = 2$$"),
        ("markdown", ["So\r\n", "$$\n", "1 + 1 = \\two\n", "$$\n", "```"]),
        ("markdown", "$$1 = 3$$"),
    )
    path = saved(text, "book.ipynb")
    (report,) = check_document(path, None, 20)
    found = [own.as_json() for own in report.lines]
    assert [(own["cell"], own["line"], own["verdict"]) for own in found] == [
        (4, 3, "proved"),
        (5, 1, "definition"),
    ]
    assert str(report.lines[0].line.place) == f"{path}:cell 4:3"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n"cells": [\n<<<<<<< HEAD', "book.ipynb:3: a notebook is JSON"),
        ("[]", "format 4"),
        ('{"worksheets": []}', "format 4"),
        ('{"cells": [3]}', "cell 1: this cell has no cell_type"),
        (notebook(("code", ""), ("markdown", [1])), "cell 2: the source of this cell is not text"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(6),
)
def test_a_bad_notebook(saved, text, message):
    with pytest.raises(InputError, match=message):
        steps(saved(text, "book.ipynb"))
