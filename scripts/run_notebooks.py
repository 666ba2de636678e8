"""Run every notebook, and save it with its outputs."""

import shutil
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"


def executed(path):
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": str(FOLDER)}}
    return NotebookClient(
        notebook, timeout=300, record_timing=False, store_widget_state=False, resources=resources
    ).execute()


def drop_progress_bars(notebook):
    """A bar is a live widget, which would be saved as it stood when it first appeared."""
    for cell in notebook.cells:
        if "outputs" in cell:
            cell.outputs = [out for out in cell.outputs if WIDGET not in out.get("data", ())]
    return notebook


if __name__ == "__main__":
    if not shutil.which("dot"):
        sys.exit("The notebooks would be saved without their call graphs: install Graphviz.")
    for path in sorted(FOLDER.glob("*.ipynb")):
        nbformat.write(drop_progress_bars(executed(path)), path)
        print(f"ran {path.name}")
