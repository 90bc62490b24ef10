"""beryl load. How much is carried depends on the machine, and is not judged here."""

import json
import re
from pathlib import Path

from tests.support.commands import BERYL, beryl
from tests.support.programs import Program


def test_past_saturation_nothing_is_lost_and_memory_is_bounded(own_ray, tmp_path):
    flags = "--rate", 2_000_000, "--seconds", 2, "--shards", 1, "--reports", tmp_path, "--json"
    with Program(*BERYL, "load", *flags) as program:
        program.wait()
        result = json.loads(program.stdout)
        program.assert_nothing_is_left()
    [step] = result["runs"][0]["steps"]
    assert step["saturated"] and 0 < result["answered"] == result["sent"] < 2 * step["offered"]
    assert result["lost"] == result["duplicated"] == 0 and step["rejected"] < step["sent"] / 10
    assert set(step["cpu_us_per_request"]) == {"gateway", "risk", "shard"}
    assert max(step["memory_mib"].values()) < 600
    page = Path(result["report"])
    assert page.read_text().count("<svg") == 4 and not re.search("src=|href=", page.read_text())
    assert json.loads(page.with_suffix(".json").read_text())["peak"] == result["peak"]


def test_what_is_refused_before_ray_starts(live):
    assert "1,2,4" in beryl("load", "--shards", "two", status=2).stderr
    assert "operator role" in beryl("load", "--dir", live.folder, "--as", "alpha", status=2).stderr
