import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from uqlab_lite.explorers._heat_map import HeatMap


def test_a_heat_map_looks_like_imshow():
    a, b = np.meshgrid(np.linspace(0, 1, 80), np.linspace(0, 1, 60))
    shades = 0.3 * a + 0.7 * b**2

    def pixels(draw):
        canvas = FigureCanvasAgg(Figure(figsize=(3, 2), dpi=100))
        ax = canvas.figure.add_axes((0.1, 0.2, 0.8, 0.7))
        ax.set_axis_off()
        draw(ax)
        canvas.draw()
        return np.array(canvas.buffer_rgba(), float)

    ours = pixels(lambda ax: ax.add_artist(HeatMap(shades, "viridis")))
    look = {"origin": "lower", "aspect": "auto", "interpolation": "bilinear"}
    assert np.abs(ours - pixels(lambda ax: ax.imshow(shades, "viridis", **look))).max() < 16
