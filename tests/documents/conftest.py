import pytest

from derivify.documents.checking import check_document


@pytest.fixture
def reports(tmp_path):
    def lines(text, directives=None):
        (tmp_path / "main.tex").write_text(text)
        if directives is not None:
            (tmp_path / "main.derivify").write_text(directives)
        return check_document(tmp_path / "main.tex", None, 90)[0].lines

    return lines


@pytest.fixture
def check(reports):
    return lambda *texts: [own.printed for own in reports(*texts)]


@pytest.fixture
def verdicts(check):
    def words(text):
        results = (own.result for own in check(text))
        return " ".join("suspect" if own.suspect else own.verdict for own in results)

    return words
