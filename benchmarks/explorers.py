"""Slider to picture in a browser, against `interact`; and the redraw time of every explorer."""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import nbformat
import numpy as np
from IPython.core.pylabtools import print_figure

from benchmarks._measure import print_table, verdict
from tools.browser import open_lab
from tools.lessons import EXPLORER_MODULES, explorers_in
from uqlab_lite.explorers import Explorer
from uqlab_lite.explorers._canvas import Canvas
from uqlab_lite.plots._figures import legend_below, legend_entries

SETUP = """
import ipywidgets
import matplotlib.pyplot as plt
from uqlab_lite import kernels, plots
from uqlab_lite.explorers.kernels import _X, SamplePaths, _root

plots.setup_notebook()
"""

# The figure of SamplePaths from the same computation, made the usual way.
INTERACT = """
twin = SamplePaths()

@ipywidgets.interact(length=ipywidgets.SelectionSlider(options=twin.length.options, value=0.2))
def draw(length):
    kernel = kernels.Matern(nu=2.5, length_scale=length)
    left, right = plots.figure(
        {"xlabel": "distance |x − x′|", "ylabel": "correlation R", "ylim": (-0.03, 1.03)},
        {"xlabel": "x", "ylabel": "f(x)", "ylim": (-4, 4)},
        xlim=(0, 1),
        widths=(1, 2.2),
    )
    left.plot(_X, kernel([0.0], _X)[0], color="black")
    left.axvline(length, **plots.GUIDE, label="one length-scale")
    plots.draw_paths(right, _X, _root(kernel, _X) @ twin._draws, label="sample paths")
    plots.draw_band(right, [0, 1], [-1.96] * 2, [1.96] * 2, alpha=0.2)
    plots.legend(right)
    plt.show()
"""

# Milliseconds from a key press on the cell's first slider until a new picture has loaded.
STEP = """(cell, key) => new Promise(done => {
    const start = performance.now();
    cell.addEventListener(
        "load", () => done(performance.now() - start), {capture: true, once: true});
    cell.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", {key}));
})"""


def slider_to_picture(steps: int) -> list[float]:
    """The median delay of the explorer and of `interact`, in ms. They take turns."""
    cells = [nbformat.v4.new_code_cell(code.strip()) for code in (SETUP, "SamplePaths()", INTERACT)]
    notebook = nbformat.v4.new_notebook(cells=cells)
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    delays: dict[int, list[float]] = {1: [], 2: []}
    with tempfile.TemporaryDirectory() as folder, open_lab(Path(folder)) as lab:
        nbformat.write(notebook, Path(folder, "race.ipynb"))
        lab.open("race.ipynb")
        lab.run_all()
        for key in ["ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowRight"]:
            for index, measured in delays.items():
                cell = lab.show_cell(index)
                cell.locator(".jp-OutputArea img").wait_for()
                for _ in range(steps):
                    lab.page.wait_for_timeout(400)
                    measured.append(cell.evaluate(STEP, key))
    return [float(np.median(measured)) for measured in delays.values()]


class _AsInteract(Canvas):
    """Renders a frame as `interact` does: the whole figure, laid out, by the inline backend.

    `interact` would also build the figure anew at each step. That is left out, in its favour.
    """

    def render(self) -> bytes:
        entries = legend_entries(ax for ax in self._panels if ax.get_legend() is None)
        self.figure.legends.clear()
        legend_below(self.figure, entries)
        self.figure.set_layout_engine("constrained")
        return print_figure(self.figure, bbox_inches="tight")


def _stops(control: Any) -> list[Any]:
    """Up to six stops from one end of a slider to the other; none for other controls."""
    if isinstance(control, widgets.SelectionSlider):
        stops = list(control._options_values)
    elif isinstance(control, widgets.IntSlider | widgets.FloatSlider):
        stops = np.arange(control.min, control.max + control.step / 2, control.step).tolist()
    else:
        return []
    return [stops[i] for i in np.unique(np.linspace(0, len(stops) - 1, 6).round().astype(int))]


def redraw_times(explorer: Explorer) -> list[float]:
    """The CPU time, in ms, of each frame as the sliders in turn cross their ranges."""
    times = []
    for control in explorer.controls.values():
        first = getattr(control, "value", None)
        for value in _stops(control):
            if value != control.value and value in _stops(control):
                start = time.process_time()
                control.value = value
                times.append(1000 * (time.process_time() - start))
        if _stops(control):
            control.value = first
    return times


def redraws(modules: list[str]) -> None:
    rows, ratios = [], []
    for module in modules:
        for kind in explorers_in(module):
            if not (times := redraw_times(kind())):
                continue
            twin = kind()  # second, so that it finds all that the first has cached
            twin._canvas.__class__ = _AsInteract
            ours, theirs = np.median(times), np.median(redraw_times(twin))
            ratios.append(theirs / ours)
            shown = [round(ours), round(max(times)), round(theirs), f"{theirs / ours:.1f}"]
            rows.append([f"{module}.{kind.__name__}", *shown])
    header = ["Explorer", "Median (ms)", "Slowest (ms)", "`interact` (ms)", "Ratio"]
    print_table("Redraw", header, rows)
    median = np.median(ratios)
    print(f"\nThe median ratio is {median:.1f} (≥ 4: {verdict(median >= 4)}).")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer steps, and one lesson")
    parser.add_argument("modules", nargs="*", metavar="MODULE", help="only these, with no browser")
    arguments = parser.parse_args()
    if unknown := set(arguments.modules) - set(EXPLORER_MODULES):
        parser.error(f"there is no {min(unknown)!r}; choose from {', '.join(EXPLORER_MODULES)}")
    if not arguments.modules:
        ours, theirs = slider_to_picture(steps=3 if arguments.quick else 10)
        row = [round(ours), round(theirs), f"{theirs / ours:.1f} {verdict(theirs >= 4 * ours)}"]
        print_table("Slider to picture", ["Explorer (ms)", "`interact` (ms)", "Ratio (≥ 4)"], [row])
    redraws(arguments.modules or (["kernels"] if arguments.quick else EXPLORER_MODULES))


if __name__ == "__main__":
    main()
