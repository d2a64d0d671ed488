"""A series of VTK files in time, which ParaView opens as one."""

from collections.abc import Callable, Mapping
from pathlib import Path
from xml.etree import ElementTree

from ...engine.errors import InputError
from ...results.export import replacing


def write_series(frames: Mapping[float, Callable[[Path], None]], path: Path) -> None:
    """A `.pvd` file. The function of each time writes its frame, in the folder `<name>_frames` beside it."""
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection, folder = ElementTree.SubElement(root, "Collection"), path.with_name(f"{path.stem}_frames")
    with replacing(path) as draft:
        if folder.is_file():
            raise InputError(f"{folder} is a file, where the frames need a folder. Choose another name.")
        folder.mkdir(exist_ok=True)
        for number, (time, write) in enumerate(frames.items()):
            name = f"{number:02d}.vtu"
            write(folder / name)
            ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=f"{folder.name}/{name}")
        ElementTree.ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)
