"""The Python in the docs prints what they show."""

import doctest
import re

import nbformat
from nbclient import NotebookClient


def test_the_pages_examples(repository, tmp_path, monkeypatch):
    (tmp_path / "testdata").symlink_to(repository / "testdata")
    monkeypatch.chdir(tmp_path)
    page = (repository / "docs/python.md").read_text(encoding="utf-8")
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(sessions, {}, "python.md", None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert results.attempted > 0
    assert results.failed == 0


def shown(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [output.get("text") or output["data"]["text/plain"] for output in outputs]


def test_the_notebook(repository):
    notebook = nbformat.read(repository / "docs/first-analysis.ipynb", as_version=4)
    saved = shown(notebook)
    NotebookClient(notebook, resources={"metadata": {"path": repository / "docs"}}, coalesce_streams=True).execute()
    assert saved
    assert shown(notebook) == saved
