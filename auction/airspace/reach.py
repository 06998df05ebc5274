import numpy as np
from numpy.typing import NDArray

from .grid import Grid
from .shapes import Volume


class Reach:
    """The cells of a grid that a volume touches, without listing them: they can be millions."""

    def __init__(self, grid: Grid, volume: Volume) -> None:
        self._grid = grid
        self._layers = grid.layers_between(volume.floor_m, volume.ceiling_m)
        self._slots = grid.slots_between(volume.starts, volume.ends)
        self._squares = grid.squares_touching(volume.outline)

    def __bool__(self) -> bool:
        return bool(self._layers and self._slots and self._squares.any())

    def among(self, cells: NDArray[np.int64]) -> set[int]:
        grid = self._grid
        slot, layer, row, column = np.unravel_index(cells, (grid.slots, grid.layers, grid.rows, grid.columns))
        in_time = (self._slots.start <= slot) & (slot < self._slots.stop)
        at_height = (self._layers.start <= layer) & (layer < self._layers.stop)
        return set(cells[in_time & at_height & self._squares[row, column]].tolist())
