"""From a file to its chains of sides. Nothing is given a meaning here."""

import json

import pytest

from derivify.documents.formats import displays_in
from derivify.documents.source.displays import SCOPE, SECTION
from derivify.documents.source.statements import chains_of
from derivify.readers.latex.layout import as_latex


@pytest.fixture
def displays(tmp_path):
    def read(text, suffix=".tex"):
        (path := tmp_path / f"notes{suffix}").write_text(text, encoding="utf-8")
        return displays_in(path)

    return read


@pytest.fixture
def chains(displays):
    def read(rows, preamble=""):
        (display,) = displays(preamble + r"\begin{align*}" + rows + r"\end{align*}")
        return chains_of(display)

    return read


def shown(chains):
    """With a space on either side of each cut, and none elsewhere."""

    def tight(tokens):
        return as_latex(tokens).replace(" ", "")

    def of_chain(chain):
        cut = (
            f" {s.relation.text} " + tight(s.tokens) if s.relation else tight(s.tokens)
            for s in chain.sides
        )
        return "".join(cut) + "".join(f" IF {tight(own)}" for own in chain.conditions)

    return " AND ".join(map(of_chain, chains))


def table(text):
    """Each line has what is typed, then ==>, then what it is cut into."""
    rows = [tuple(map(str.strip, line.split("==>"))) for line in text.strip().split("\n")]
    return pytest.mark.parametrize(("typed", "cut"), rows, ids=[row[0][:50] for row in rows])


@table(r"""
    y = 2x \text{ f\"ur } x \in (0,1)        ==> y = 2x IF \text{für}x\in(0,1)
    y = 2x \text{ при } x > 0                ==> y = 2x IF \text{при}x>0
    y = 2x \text{ voor } -1 < x < 1          ==> y = 2x IF \text{voor}-1<x<1
    y = 2x, \quad -1 < x < 1                 ==> y = 2x IF -1<x<1
    y = 2x \quad -1 < x < 1                  ==> y = 2x IF -1<x<1
    y = 2x \text{ si } |x| < 1               ==> y = 2x IF \text{si}|x|<1
    y = 2x \text{ pour } x \in ]0, 1[        ==> y = 2x IF \text{pour}x\in(0,1)
    y = 2x \text{ for $x > 0$.}              ==> y = 2x IF \text{for}x>0
    y = 2x \mathrm{~for~} x > 0              ==> y = 2x IF \text{for}x>0
    y = 2x \quad for \quad x > 0             ==> y = 2x IF \text{for}x>0
    y = 2x \text{ at } x = 0                 ==> y = 2x IF \text{at}x=0
    y = 2x \text{ und } z = 3x               ==> y = 2x AND z = 3x
    y = 2x \quad \text{y} \quad z = 3x       ==> y = 2x AND z = 3x
    a = 1, b = 0                             ==> a = 1 AND b = 0
    x = 1 \text{ or } x = -1                 ==> x = 1 AND x = -1
    a_k = k, \quad k = 0, 1, \dots           ==> a_{k} = k IF k=0,1,\dots
    a_k = k, \quad j, k = 1, \ldots, n       ==> a_{k} = k IF j,k=1,\dots,n
    a_k = k, \\ k = 1, \dots, n              ==> a_{k} = k IF k=1,\dots,n
    a_k &= k \\ &\text{for } k > 0           ==> a_{k} = k IF \text{for}k>0
    y = 2n, \quad n \text{ gerade}           ==> y = 2n IF n\text{gerade}
    y = p \quad (p \text{ prime})            ==> y = p IF p\text{prime}
    y = 0 \quad \text{otherwise}             ==> y = 0 IF \text{otherwise}
    y = n \text{ if } d \mid n               ==> y = n IF \text{if}d|n
    u = x, \ v = x^2 \quad (x > 0)           ==> u = x IF x>0 AND v = x^{2} IF x>0
    f(n) = n \quad (n \ge 1;\ f(0) = 1)      ==> f(n) = n IF n\ge1 AND f(0) = 1
    y &= 2x && \text{durch Einsetzen}        ==> y = 2x
    y &= 2x & \text{Induktion} \\ &= x + x   ==> y = 2x = x+x
    y = 2x \ (\text{by symmetry})            ==> y = 2x
    y = 2x \quad \text{(since $a + b = c$)}  ==> y = 2x AND a+b = c
    x + 1 &= 3 \quad | -1                    ==> x+1 = 3
    (*) \quad y = 2x \qquad (3)              ==> y = 2x
    \text{Also: } y = 2x                     ==> y = 2x
    2x &= 6 \\ \text{so } x &= 3             ==> 2x = 6 AND x = 3
    2x &> 6 \\ \text{so } x &> 3             ==> 2x > 6 AND x > 3
    2\,\text{Var}(X) = \text{const.}         ==> 2\text{Var}(X) = \text{const.}
    \text{tr } A = x_\text{max} \text{d}t    ==> \text{tr}A = x_{\text{max}}\text{d}t
    \text{Bild } f = \text{Bild } g          ==> \text{Bild}f = \text{Bild}g
    \text{total cost} = a + \text{the rest}  ==> \text{totalcost} = a+\text{therest}
    y = 2 \text{ haversin } x                ==> y = 2\text{haversin}x
    \sum_k \text{cost } z_k = 1              ==> \sum_{k}\text{cost}z_{k} = 1
    y = f \quad (\text{Def. von } f)         ==> y = f
    y = n \quad (\text{for squarefree } n)   ==> y = n IF \text{forsquarefree}n
    P(\text{two heads}) = 1/4                ==> P(\text{twoheads}) = 1/4
""")
def test_words_cut_a_row_by_where_they_stand(chains, typed, cut):
    assert shown(chains(typed)) == cut


@table(r"""
    \forall n \in \mathbb{N}: a_n = n        ==> a_{n} = n IF \foralln\in\mathbb{N}
    \forall x > 0, \ f(x) = x                ==> f(x) = x IF \forallx>0
    \forall x > 0 \; f(x) \le x              ==> f(x) \le x IF \forallx>0
    \forall x, y > 0, \quad x \le x + y      ==> x \le x+y IF \forallx,y>0
    \forall x \colon f(x) = x                ==> f(x) = x IF \forallx
    \forall x > 0: \\ f(x) = x               ==> f(x) = x IF \forallx>0
    f(x) = x \ \forall x > 0                 ==> f(x) = x IF \forallx>0
    f(x) = x \quad (\forall x > 0)           ==> f(x) = x IF \forallx>0
    \text{Soit } x > 0, \quad f(x) = x       ==> f(x) = x IF \text{Soit}x>0
    n = 1: \quad s_n = 1                     ==> s_{n} = 1 IF n=1
    x = 6 : 2 = 3                            ==> x = 6:2 = 3
""")
def test_quantifiers_and_cases_become_conditions(chains, typed, cut):
    assert shown(chains(typed)) == cut


@table(r"""
    a &= \left( b \right. \\ &\left. + c \right) = d    ==> a = (b+c) = d
    a &= \left[ b + \right. \\ &\left. c \right] \\ &= d ==> a = [b+c] = d
    a &= (b + c \\ &= d                                 ==> a = (b+c = d
    a &= b & c &= d \\ &= e & &= f                      ==> a = b = e AND c = d = f
    a &= b \text{ since } c + 1 = d \\ &= e             ==> a = b = e AND c+1 = d
    a &= \cdots = b                                     ==> a = b
    \langle a | = \langle b |                           ==> \langlea| = \langleb|
    \left< x, y \right> = \left\| x \right\|            ==> \langlex,y\rangle = \lVertx\rVert
    P\left(a = 1 \middle| b\right) = \|x\|              ==> P(a=1|b) = \|x\|
    \left. x + 1 \right|_0^1 = 1                        ==> ((x+1)|_{0}^{1}) = 1
    \begin{pmatrix} a&b \\[2pt] c&d \end{pmatrix} = A   ==> \begin{pmatrix}a&b\\c&d\end{pmatrix} = A
    \left[\begin{array}{c|c} a & b \end{array}\right] = A ==> [\begin{matrix}a&b\end{matrix}] = A
    f=\left\{\begin{array}{l}1&x\end{array}\right.=g    ==> f = \begin{cases}1&x\end{cases} = g
    f = \left\{\begin{aligned} 1 & x = 0 \end{aligned}\right. ==> f = \begin{cases}1&x=0\end{cases}
    \begin{array}{rcl} a &=& b \\ &=& c \end{array}     ==> a = b = c
    \left\{\begin{aligned} x &= y \\ y &= z \end{aligned}\right. ==> x = y AND y = z
    \begin{cases} x = y \\ y = z \end{cases}            ==> x = y AND y = z
    \chance{D = i} = \sum_i {a_i}                       ==> \chance{D=i} = \sum_{i}a_{i}
    {x^2}^3 = {a + b}^2                                 ==> (x^{2})^{3} = (a+b)^{2}
    {b_0}^{a} = {\sigma^2}_n                            ==> b_{0}^{a} = \sigma^{2}_{n}
    \ln{a + b} = \exp{-x} + \sin^2{2x} + \ln{(y)}       ==> \ln(a+b) = \exp(-x)+\sin^{2}(2x)+\ln(y)
    \underset{n \to \infty}{\lim} a_n = 0               ==> \lim_{n\to\infty}a_{n} = 0
    \frac12 = 0,5 = 0{,}5                               ==> \frac{1}{2} = 0.5 = 0.5
    2^3 = 8,3^2 = 9                                     ==> 2^{3} = 8 AND 3^{2} = 9
    2^{10} = 1,024                                      ==> 2^{10} = 1024
    s = n.(n + 1)                                       ==> s = n.(n+1)
    {\rm d}x = {\bf x} \hskip 2pt \mkern-3mu {\cal N}   ==> \mathrm{d}x = \mathbf{x}\mathcal{N}
    \iint \mathds{1} \pmb\mu = \jmath \imath            ==> \int\int\mathbb{1}\boldsymbol{\mu} = ji
    -ln(1 - x) = 2sin x + x_{max} + cost + sinx         ==> -\ln(1-x) = 2\sinx+x_{max}+cost+\sinx
    a \overset{!}{=} b \stackrel{\text{def}}{=} c =: d  ==> a := b := c =: d
    a \overset{\eqref{one}}&{=} b                       ==> a = b
""")
def test_brackets_arrays_and_groups(chains, typed, cut):
    assert shown(chains(typed)) == cut


@table(r"""
    \dd[3]{x} \dd y                ==> \mathrm{d}^{3}x\mathrm{d}y
    \dv{x}\qty(x^3)                ==> \frac{\mathrm{d}}{\mathrm{d}x}(x^{3})
    \dv[2]{x + 1}{x}               ==> \frac{\mathrm{d}^{2}(x+1)}{\mathrm{d}x^{2}}
    \pdv{f}{x}{y}                  ==> \frac{\partial^{2}f}{\partialx\partialy}
    \pdv[order={2,1}]{f}{x,y}      ==> \frac{\partial^{3}f}{\partialx^{2}\partialy}
    \od[n]{f}{x}                   ==> \frac{\mathrm{d}^{n}f}{\mathrm{d}x^{n}}
    \abs*{x} \norm{y} \qty{z}      ==> \lvertx\rvert\lVerty\rVert\{z\}
    \eval{x + 1}_0^1               ==> ((x+1)|_{0}^{1})
    \bra{a}\ket{b} \expval{A}{c}   ==> \langlea|b\rangle\langlec|A|c\rangle
    \mqty(a & (b) \\ c & d)        ==> \begin{pmatrix}a&(b)\\c&d\end{pmatrix}
    \order{x^2} \vb{a} \Tr A       ==> \mathcal{O}(x^{2})\mathbf{a}\operatorname{Tr}A
    \sin[2](x)                     ==> \sin^{2}(x)
    \del f + \diff x               ==> \delf+\diffx
""")
def test_commands_of_packages(chains, typed, cut):
    assert shown(chains(f"0 = {typed}", r"\usepackage{physics}")) == f"0 = {cut}"


def test_a_documents_own_macro_comes_before_a_packages(chains):
    assert shown(chains(r"\dd = \abs{x}", r"\def\dd{D}\newcommand\abs[1]{2#1}")) == "D = 2x"


def test_what_a_step_cites_and_is_given(chains):
    (chain,) = chains(
        r"a &\overset{\eqref{p}, \eqref{eq:q_1}}{=} b \stackrel{(3)}{\le} c \\"
        r"  &= d && \text{by \eqref{r} and (2.1)} \\"
        r"  &\overset{n > 2}{<} e \overset{?}{=} f \\"
        r"  &\to 0 \quad (n \to \infty)"
    )
    assert [s.cites for s in chain.sides] == [[], ["p", "eq:q_1"], ["3"], ["r", "2.1"], [], [], []]
    assert [as_latex(own) for s in chain.sides for own in s.given] == ["n>2", r"n\to\infty"]
    assert [bool(side.doubt) for side in chain.sides].index(True) == 5
    assert not chain.conditions


@pytest.mark.parametrize(
    ("rows", "implied"),
    [
        (r"a = b \iff c = d, \quad e = f", [False, True, False]),
        (r"a &= b \\ &\Rightarrow \\ c &= d", [False, True]),
        (r"a &= b \\ \Leftrightarrow \quad c &= d \\ e &= f", [False, True, False]),
        (r"\implies a = b", [True]),
        (r"a = b \quad \rightarrow \quad c = d", [False, True]),
        (r"a = b \xRightarrow{(1)} c = d", [False, True]),
    ],
)
def test_arrows(chains, rows, implied):
    assert [chain.is_implied for chain in chains(rows)] == implied


def test_an_equation_beside_another_knows_it(chains):
    first, second = chains(r"y = ab \quad \text{falls} \quad a + b = 1")
    assert (first.beside, second.beside, second.lead) == (None, first, "falls")


@pytest.mark.parametrize("rows", [r"\exists c > 0: f(c) = 0", r"f(c) = 0 \quad \exists c"])
def test_what_holds_only_somewhere_is_in_doubt(chains, rows):
    (chain,) = chains(rows)
    assert shown([chain]) == "f(c) = 0"
    assert "some values" in chain.doubt


def test_a_word_after_a_number_may_be_its_unit(chains):
    (chain,) = chains(r"2000 \cdot 1000 = 2 \text{ million}")
    assert "unit" in chain.sides[1].doubt


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        (r"\sqrt2 \sqrt[3]{x}", r"\sqrt{2}\sqrt[3]{x}"),
        (r"{n \brack k}", r"\genfrac[]{0pt}0{n}{k}"),
        (r"T^a{}_b{}^c", r"T^{a}_{b}{}^{c}"),
        (r"P(x \text{ is 5\% of } y)", r"P(x\text{ is 5\% of }y)"),
    ],
)
def test_a_side_is_latex_again(chains, typed, latex):
    assert as_latex(chains(typed)[0].sides[0].tokens) == latex


def test_text_between_rows_keeps_its_mathematics(displays):
    (display,) = displays(
        '\\begin{align} a &= b \\\\\n\\intertext{f\\"ur $x > 0$} &= c \\end{align}'
    )
    ((token, *_),) = display.after.inline
    assert (display.after.text.strip(), token.place.line) == ("für $0$", 2)


@pytest.mark.parametrize(
    ("suffix", "text", "mark"),
    [
        (".tex", r"\section{Two}", SECTION),
        (".tex", r"\subsubsection*{Two}", SCOPE),
        (".tex", r"\begin{aufgabe}", SCOPE),
        (".md", "## Two", SECTION),
        (".md", "Two\n===", SECTION),
        (".md", "#### Two", SCOPE),
        (".md", "<h2>Two</h2>", SECTION),
        (".md", "\\begin{theorem}", SCOPE),
        (".md", ":::{prf:theorem}\nTwo\n:::", SCOPE),
        (".qmd", "::: {#thm-two}\nTwo\n:::", SCOPE),
        (".ipynb", "# Two", SECTION),
    ],
)
def test_headings_and_environments_end_a_scope(displays, suffix, text, mark):
    text = f"$$a = 1$$\n\n{text}\n\nWords\nand $x$\n\n$$b = 2$$"
    cells = json.dumps({"cells": [{"cell_type": "markdown", "source": text}]})
    _, display = displays(cells if suffix == ".ipynb" else text, suffix)
    assert mark in display.before.text
    assert display.before.inline[0][0].place.line == display.place.line - 2
