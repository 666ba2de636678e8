"""Numbers from an HDF5 file, through the optional h5py.

Only what the file itself holds is read: no link or dataset may lead to another file. Strings are
never read, because the HDF5 library can loop for ever on a damaged one.
"""

import contextlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sparse_prep_bloqs._util.bits import Array

from .foreign_files import HDF5_MAGIC
from .input_file import InputFile

if TYPE_CHECKING:
    import h5py

_DAMAGE = (OSError, KeyError, RuntimeError, TypeError, OverflowError, UnicodeError)
_KINDS = {"iu": "integers", "fc": "floating-point numbers"}


class Hdf5Arrays:
    """An open file. Paths are written `group/group/name`."""

    def __init__(self, root: "h5py.File", file: InputFile) -> None:
        self._root, self._file = root, file

    def _node(self, path: str) -> "h5py.Group | h5py.Dataset | None":
        import h5py

        node = self._root
        for name in path.split("/"):
            if not isinstance(node, h5py.Group) or (link := node.get(name, getlink=True)) is None:
                return None
            if not isinstance(link, h5py.HardLink):
                raise ValueError(f"{path} is a link, which is not followed")
            node = node[name]
        return node

    def has(self, path: str) -> bool:
        return self._node(path) is not None

    def names_in(self, path: str) -> list[str]:
        return [name for name in getattr(self._node(path), "keys", list)() if isinstance(name, str)]

    def integer(self, path: str, attribute: str) -> int | None:
        """An attribute of a group or a dataset; None if it has none of that name."""
        node = self._node(path)
        if node is None or attribute not in node.attrs:
            return None
        stored = node.attrs.get_id(attribute)
        if stored.dtype.kind not in "iub" or stored.shape not in ((), (1,)):
            raise ValueError(f"the attribute {attribute} of {path} is not one integer")
        return int(np.asarray(node.attrs[attribute]).item())

    def array(self, path: str, kinds: str) -> Array:
        """A dataset of integers ("iu") or of floating-point numbers ("fc")."""
        import h5py

        dataset = self._node(path)
        if not isinstance(dataset, h5py.Dataset) or dataset.shape is None:
            raise ValueError(f"the file has no array {path}")
        if dataset.dtype.kind not in kinds:
            raise ValueError(f"{path} holds {dataset.dtype}, not {_KINDS[kinds]}")
        if dataset.is_virtual or dataset.external:
            raise ValueError(f"{path} is kept in another file, which is not opened")
        if not self._is_whole(dataset):
            raise ValueError(f"{path} is cut off or damaged: it promises shape {dataset.shape}")
        largest = max(math.prod(dataset.shape), math.prod(dataset.chunks or ()))
        self._file.check_allowance(largest * dataset.dtype.itemsize)
        return dataset[()]

    def _is_whole(self, dataset: "h5py.Dataset") -> bool:
        """HDF5 would fill in zeros for whatever was never written."""
        n_bytes = math.prod(dataset.shape) * dataset.dtype.itemsize
        if n_bytes and dataset.id.get_create_plist().get_nfilters():
            counts = (-(-n // k) for n, k in zip(dataset.shape, dataset.chunks, strict=True))
            return dataset.id.get_num_chunks() == math.prod(counts)
        return n_bytes <= min(dataset.id.get_storage_size(), self._file.size)


def is_hdf5(file: InputFile) -> bool:
    return file.start.startswith(HDF5_MAGIC)


@contextlib.contextmanager
def open_hdf5(file: InputFile) -> Iterator[Hdf5Arrays]:
    if not is_hdf5(file):
        raise ValueError("the file is not HDF5")
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "the file is HDF5, and reading it needs h5py: pip install h5py, "
            "or install sparse-prep-bloqs with its extra [hdf5]"
        ) from None
    with file.unpacked_path() as path:
        try:
            with h5py.File(path, "r", locking=False) as root:
                yield Hdf5Arrays(root, file)
        except _DAMAGE as error:
            raise ValueError(f"the HDF5 file is damaged or cut off ({error})") from None


def has_hdf5_path(file: InputFile, *paths: str) -> bool:
    """Whether the file is HDF5 and holds any of these."""
    if not is_hdf5(file):
        return False
    with open_hdf5(file) as arrays:
        return any(map(arrays.has, paths))
