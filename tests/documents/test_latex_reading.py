"""How documents and their mathematics are read. No verdict is sought here."""

import pytest

from derivify import InputError
from derivify.documents.checking import read_document
from derivify.readers.latex.tokens import MAX_BYTES


@pytest.fixture
def read(tmp_path):
    def questions(text, **others):
        for name, content in {"main": text, **others}.items():
            data = content if isinstance(content, bytes) else content.encode()
            (tmp_path / f"{name}.tex").write_bytes(data)
        return read_document(tmp_path / "main.tex")[0]

    return questions


@pytest.mark.parametrize(
    ("latex", "meaning"),
    [
        (r"\frac12 + \dfrac{a}b - {a \over b + 1}", "1/2 + a/b - a/(b + 1)"),
        (r"\binom nk {n \choose 2} C_n^k", "binomial(n, k)*binomial(n, 2)*binomial(n, k)"),
        (r"(2n)! - 2n! + (a)_n", "factorial(2*n) - 2*factorial(n) + rf(a, n)"),
        (r"2^10 + 2^{10}", "2**1*0 + 2**10"),
        (r"\sum_{0 \le k < n} k + 1", "Sum(k, (k, 0, n - 1)) + 1"),
        (r"\sum_{k=1}^n 2k - \binom{n}{k} + n", "Sum(2*k - binomial(n, k), (k, 1, n)) + n"),
        (r"\sum_{k \ge 0} x^k", "Sum(x**k, (k, 0, oo))"),
        (r"\sum_{1 \le i < j \le n} ij", "Sum(Sum(i*j, (i, 1, j - 1)), (j, 1, n))"),
        (r"\sum_{d \mid n} d", "Sum(Piecewise((d, Mod(n, d) = 0), (0, True)), (d, 1, n))"),
        (r"\prod_{k=1}^n k + 1", "Product(k, (k, 1, n)) + 1"),
        (r"1 + 2 + \cdots + n", "Sum(k, (k, 1, n))"),
        (r"1^2 + 2^2 + \dots + n^2", "Sum(k**2, (k, 1, n))"),
        (r"\int_0^1 x^2 \, \mathrm{d}x", "Integral(x**2, (x, 0, 1))"),
        (r"\lim_{n \to \infty} \frac{1}{n}", "Limit(1/n, n, oo)"),
        (r"\frac{d}{dx} \sin^2 x", "Derivative(sin(x)**2, x)"),
        (r"\lfloor n/2 \rfloor + \left\lceil x \right\rceil", "floor(n/2) + ceiling(x)"),
        (r"(n \bmod 2) + |x|", "Mod(n, 2) + Abs(x)"),
        (
            r"\begin{cases} 1 & n = 0 \\ n & \text{otherwise} \end{cases}",
            "Piecewise((1, n = 0), (n, True))",
        ),
        (r"x' + x^{\prime\prime} + P_A + a_{n+1}", "x' + x'' + P_A + a[n + 1]"),
        (r"\Gamma(z) \operatorname{erf}(x) e^{-x}", "gamma(z)*erf(x)*exp(-x)"),
        (r"{}_2F_1(a, b; c; z) \vartheta_4(0; q)", "hyper([a, b], [c], z)*jtheta(4, 0, q)"),
        (r"n(n + 1) + f(n + 1)", "n*(n + 1) + f(n + 1)"),
        ("∑_{k=1}^{n} k² − π·√{α}", "Sum(k**2, (k, 1, n)) - pi*sqrt(alpha)"),  # noqa: RUF001
    ],
)
def test_mathematics_as_people_type_it(read, latex, meaning):
    (question,) = read(rf"\[ 0 = {latex} \]")
    assert question.statement == f"0 = {meaning}"


@pytest.mark.parametrize(
    ("latex", "cause"),
    [
        (r"a \oplus b", r"\oplus is not known"),
        (r"1 + 1 + \cdots + 1", "do not fix a pattern"),
        (r"1 + \cdots + 7", "do not fix a pattern"),
        (r"1 + 2 + \cdots + 64", "do not fix a pattern"),
        (r"1 + 4 + \cdots + 100", "do not fix a pattern"),
        (r"(1011)_2", "another base"),
        (r"(a + b", "brackets do not match"),
        ("(" * 10_000 + "1" + ")" * 10_000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_unclear_is_unread_with_its_cause(read, latex, cause):
    (question,) = read(rf"\[ 0 = {latex} \]")
    assert (question.verdict, cause in question.reason) == ("unread", True)
    assert "directive" in question.reason


NUMBERED = r"""\documentclass{article}
\newcommand{\be}{\begin{equation}} \def\ee{\end{equation}} \newcommand{\is}[1][=]{&#1}
\DeclareMathOperator{\erf}{erf}
\begin{document}
\be 1 = 1 \ee % \[ 0 = 1 \]
\begin{align}
  2 \is 2 \nonumber \\
    \is[\le] 3 \label{le} \\
    &= 4 \tag{A}
\end{align}
\begin{gather*} 5 = 5 \end{gather*} $$ 6 = \erf(6) $$
\begin{multline} 7 = 1 \\ + 6 \end{multline}
\begin{equation}\begin{split} 8 &= 2 \times \\ &\quad \times 4 \end{split}\end{equation}
\begin{eqnarray} 9 &=& 9 \\ 10 &=& 10 \end{eqnarray}
\begin{alignat}{2} 11 &= 11 &&\quad \text{by the lemma} \end{alignat}
\begin{subequations}\input{part}\end{subequations}
\begin{verbatim} \[ 0 = 1 \] \end{verbatim}
\end{document}
"""
PART = "\n" + r"\begin{IEEEeqnarray}{rCl} 12 &=& 12 \\ 13 &=& 13 \end{IEEEeqnarray}"


def test_numbers_lines_and_steps(read):
    found = [(q.label, q.place.line, q.statement) for q in read(NUMBERED, part=PART)]
    assert found == [
        ("1", 5, "1 = 1"),
        ("2", 7, "2 = 2"),
        ("2", 8, "2 <= 3"),
        ("A", 9, "3 = 4"),
        ("", 11, "5 = 5"),
        ("", 11, "6 = erf(6)"),
        ("3", 12, "7 = 1 + 6"),
        ("4", 13, "8 = 2*4"),
        ("5", 14, "9 = 9"),
        ("6", 14, "10 = 10"),
        ("7", 15, "11 = 11"),
        ("8a", 2, "12 = 12"),
        ("8b", 2, "13 = 13"),
    ]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1", "cp1252"]
)
def test_files_as_they_are_saved(read, encoding, ending):
    text = f"Poincaré{ending}% note{ending}\\[ 2 \xd7 x² = \xbd \\]{ending}"
    assert [(q.place.line, q.statement) for q in read(text.encode(encoding))] == [
        (3, "2*x**2 = 1/2")
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{\a x} \[ \a \]", r"\\a expands for ever"),
        (r"\def\a{\b\b}\def\b{\a\a} \[ \a \]", "expands for ever"),
        (r"\input{main}", "cycle: main.tex -> main.tex"),
        (r"\input{../secret}", "outside the document's folder"),
        ("x" * (MAX_BYTES + 1), "larger than 10 MB"),
        (b"\x00\x01\x02\xff" * 9 + b"\x00" * 9, "not text"),
        ("No mathematics.", "no displayed mathematics"),
        ("% derivify: wher x\n\\[ 1 = 1 \\]", "main.tex:1: cannot read the directive"),
        ("% derivify: 7: skip\n\\[ 1 = 1 \\]", "no equation has the number or the label '7'"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_bad_documents_get_a_clear_message(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_missing_file_and_an_open_display_are_reported(read):
    first, second = read(r"\input{absent} \begin{equation} 1 = 1")
    assert (first.verdict, "absent is missing" in first.reason) == ("unread", True)
    assert (second.verdict, "closes this display" in second.reason) == ("unread", True)
