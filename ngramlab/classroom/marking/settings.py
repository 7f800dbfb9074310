"""The settings with which nbgrader's own `autograde` gets past a copied cell."""

from pathlib import Path

from ngramlab._support.atomic import replacing
from ngramlab.classroom.handout import made

# nbgrader may have an environment of its own, so this must not import ngramlab.
_SETTINGS = '''\
"""Settings for nbgrader. Add your own at the end."""

from nbgrader import preprocessors


class ForgetCopies(preprocessors.DeduplicateIds):
    """Make all but the last copy of a cell into ordinary cells.

    nbgrader leaves them with empty metadata, which it then takes for an old format, and so stops
    marking the whole class.
    """

    def preprocess_cell(self, cell, resources, cell_index):
        cell, resources = super().preprocess_cell(cell, resources, cell_index)
        if not cell.metadata.get("nbgrader"):
            cell.metadata.pop("nbgrader", None)
        return cell, resources


c = get_config()
c.Autograde.sanitize_preprocessors = [
    preprocessors.ClearOutput,
    ForgetCopies,
    preprocessors.OverwriteKernelspec,
    preprocessors.OverwriteCells,
    preprocessors.CheckCellMetadata,
]
'''


def write_settings(folder: str) -> bool:
    """Give a course these settings unless it has some, and return whether it now has ours."""
    path = made(Path(folder).expanduser()) / "nbgrader_config.py"
    if not path.exists():
        with replacing(path) as file:
            file.write(_SETTINGS.encode())
    return b"ForgetCopies" in path.read_bytes()
