"""What the two trade-offs share: they are sequences of points, with a short table for Jupyter."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar, overload

from attrs import frozen

from sparse_prep_bloqs._util.html_tables import html_table

Point = TypeVar("Point")

_SHOWN_POINTS = 8


@frozen(repr=False)
class PointSequence(Sequence[Point]):
    _points: tuple[Point, ...]

    _HEADER: ClassVar[tuple[str, ...]]

    def _cells(self, point: Point) -> Sequence[object]:
        raise NotImplementedError

    @overload
    def __getitem__(self, index: int) -> Point: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Point]: ...
    def __getitem__(self, index: int | slice) -> Point | Sequence[Point]:
        return self._points[index]

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self)} points, from {self[0]} to {self[-1]})"

    def _repr_html_(self) -> str:
        shown = sorted({i * (len(self) - 1) // (_SHOWN_POINTS - 1) for i in range(_SHOWN_POINTS)})
        rows = [self._cells(self[i]) for i in shown]
        return html_table(f"{len(shown)} of {len(self)} points", self._HEADER, rows)
