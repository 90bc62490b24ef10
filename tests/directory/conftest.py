import pytest

from beryl.directory.directory import Directory
from beryl.model import enums as e
from beryl.model import messages as m
from tests.directory.amending import ABC, XYZ, amend


@pytest.fixture
def directory():
    """XYZ is on shard 0 with series 1, and ABC on shard 1 with series 2."""
    directory = Directory()
    amend(
        directory,
        m.StartDay(20251016),
        m.SetMember(m.Member("BROKER")),
        m.SetMember(m.Member("LEAD", "FIRM", e.ROLE_LMM, ["XYZ"])),
        m.SetClass(m.OptionClass("XYZ", plmm="LEAD")),
        m.SetClass(m.OptionClass("ABC")),
        m.AddSeries("XYZ", [XYZ]),
        m.AddSeries("ABC", [ABC]),
        m.SetPort(m.Port("desk", "BROKER", [e.PORT_ROLE_TRADING], "a" * 64)),
    )
    return directory
