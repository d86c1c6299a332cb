import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
WRITTEN = {
    "searching.ipynb": {"hits.sdf", "hits.html", "hits.png"},
    "alerts.ipynb": {"passed.csv", "alerts.html"},
    "series.ipynb": {"series.xlsx", "series.html"},
    "merging.ipynb": {"stock.csv", "offer.csv", "merged.sdf", "groups.html"},
}


def results(notebook):
    """Return the first line of each cell's value as text, and whether it came as HTML too."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    values = [output.data for output in outputs if output.output_type == "execute_result"]
    return [(value["text/plain"].partition("\n")[0], "text/html" in value) for value in values]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_a_notebook_runs_and_gives_the_results_that_it_shows(path, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    (folder := tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(path, as_version=4)
    saved = results(notebook)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": folder}}).execute()
    assert results(notebook) == saved
    assert {file.name for file in folder.iterdir()} == WRITTEN[path.name]
