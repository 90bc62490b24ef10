"""Functions, classes, arguments, flags, config keys and routes stay."""

from tests.release.surface import breaks, call_facts, released, surface


def test_all_that_was_released_is_still_there():
    assert breaks(released(), surface()) == []


def test_all_that_is_there_is_on_record():
    assert surface() == released(), "run python -m tests.release.surface"


def test_a_break_is_told_from_an_addition():
    def faults(function):
        return breaks({"f": call_facts(lambda a, b=1, *, c=2: None)}, {"f": call_facts(function)})

    assert faults(lambda a=0, b=1, d=3, *, c=2, e=4: None) == []
    assert faults(lambda a, d=3, b=1, *, c=2: None) == ["f has lost 1:b"]
    assert faults(lambda a, b, *, e=2: None) == ["f has lost c", "f now needs:b"]
    assert breaks({"f": set()}, {}) == ["f has gone"]
