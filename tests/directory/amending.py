"""Changes the directory of an exchange with two shards, as its operator would."""

from beryl.directory.planning import plan
from beryl.model import messages as m

XYZ, ABC = "XYZ251017C00050000", "ABC251121P00020000"


def amend(directory, *changes):
    """Returns the changes that were recorded."""
    recorded = []
    for change in changes:
        for planned in plan(directory, change, 2):
            recorded += [each.change for each in directory.apply(5, m.Amend("test", planned))]
    return recorded
