"""What is known of TeX's commands: which are one sign, which show nothing, which take arguments."""

import re

from pylatexenc.latexencode import get_builtin_uni2latex_dict

from derivify.functions.registry import RECORDS
from derivify.language.markup import GREEK


def commands(names: str) -> set[str]:
    return {"\\" + name for name in names.split()}


SYNONYMS = {
    synonym: names[0]
    for line in r"""
        \frac \dfrac \tfrac \cfrac \nicefrac \sfrac; \binom \dbinom \tbinom; \quad \qquad
        \le \leq \leqslant \leqq; \ge \geq \geqslant \geqq; \ne \neq; < \lt; > \gt
        := \coloneqq \coloneq \triangleq \defeq \eqdef; =: \eqqcolon \eqcolon; : \colon \vcentcolon
        \approx \simeq \doteq \cong \thickapprox; \propto \varpropto
        \to \rightarrow \longrightarrow; \dots \ldots \cdots \dotsb \dotsc \dotsm \dotso \hdots
        \implies \Rightarrow \Longrightarrow \iff \Leftrightarrow \Longleftrightarrow
        \implies \Downarrow \Updownarrow
        \implies \therefore \Leftarrow \Longleftarrow \impliedby \leadsto \rightsquigarrow
        \cdot \times; / \div; | \vert \mid; \| \Vert; \\ \cr \newline
        \{ \lbrace; \} \rbrace; [ \lbrack; ] \rbrack; ( \lparen; ) \rparen
        \epsilon \varepsilon; \hat \widehat; \tilde \widetilde; \bar \overline; \vec \overrightarrow
        \boldsymbol \bm \pmb \mathbold; \bmod \mod; \mathbb \Bbb \mathbbm \mathds; \mathrm \mathup
        i \imath \i; j \jmath \j; \begin{cases} \begin{dcases}; \end{cases} \end{dcases}
    """.replace("\n", ";").split(";")
    for names in [line.split()]
    for synonym in names[1:]
}
NOTHING = {
    *("\\", " "),
    *commands(
        "! / displaystyle textstyle scriptstyle scriptscriptstyle limits nolimits allowbreak relax"
        " strut mathstrut negthinspace negmedspace protect nobreak mathop mathrel mathbin mathord"
        " mathopen mathclose mathinner mathnormal ensuremath boxed Aboxed displaybreak smash"
        " shoveleft shoveright mathclap mathrlap mathllap qedhere qed blacksquare xspace checkmark"
        " it cancel bcancel xcancel MoveEqLeft tiny scriptsize footnotesize small normalsize large"
        " Large LARGE huge fbox middle hline item DOTSB boldmath nonumber notag lefteqn"
    ),
}
LOST_ARGUMENTS = {
    **dict.fromkeys(
        commands(
            "phantom hphantom vphantom vspace color textcolor colorbox footnote index label"
            " scalebox raisebox cancelto"
        ),
        1,
    ),
    r"\resizebox": 2,
}
TEXTS = commands("text textrm textnormal textit textbf textup texttt textsf mbox hbox mathtt emph")
REFERENCES = commands("eqref ref cref Cref autoref")
ARGUMENTS = {
    **dict.fromkeys(("^", "_"), 1),
    **dict.fromkeys(commands("frac binom"), 2),
    **dict.fromkeys(
        commands(
            "sqrt pmod operatorname mathrm mathit mathcal mathbb mathbf mathscr mathsf mathfrak"
            " boldsymbol hat bar tilde vec dot ddot underline substack"
        ),
        1,
    ),
}
SWITCHES = {rf"\{font}": rf"\math{font}" for font in ("rm", "bf", "cal", "sf")}

# These are followed by their argument, which braces may mark.
FUNCTIONS = commands("ln lg det gcd deg dim ker Pr E tr Tr trace Var var Cov cov") | {
    "\\" + name for record in RECORDS.values() for name in record.commands
}
LARGE_OPERATORS = commands("sum prod int oint lim limsup liminf sup inf bigcup bigcap")
NAMES = {command[1:] for command in (*FUNCTIONS, *LARGE_OPERATORS)} | set(
    "mod rank diag vec span div grad curl rot Res const const. sech csch sinc arccot".split()
)  # that are mathematics even when they are set as text
_SIGNS = {
    *commands(" ".join(GREEK)),
    *commands("varphi vartheta varrho le ge ne to dots implies bmod land lor neg not top prime"),
    *commands("lvert rvert lVert rVert langle rangle lfloor rfloor lceil rceil quad ell hbar"),
    *(
        found[1]
        for latex in get_builtin_uni2latex_dict().values()
        if (found := re.fullmatch(r"\\ensuremath\{(\\[A-Za-z]+)\}", latex))
    ),
}


def is_unknown(text: str) -> bool:
    """Whether it is a command that may take arguments, for all that is known of it."""
    known = (_SIGNS, FUNCTIONS, LARGE_OPERATORS)
    return bool(re.fullmatch(r"\\[A-Za-z]+", text)) and not any(text in own for own in known)
