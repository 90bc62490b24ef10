"""A rolling restart's test of whether it may go on."""

from beryl.ops.rolling import unsettled


def test_another_machine_may_use_the_id_of_the_process_that_has_gone():
    old, other = {"role": "standby", "pid": 211}, {"role": "primary", "pid": 211}
    assert unsettled({"shard-0": old, "shard-1": other}, {"shard-0": old}) == ["shard-0"]
    assert unsettled({"shard-0": old | {"pid": 300}, "shard-1": other}, {"shard-0": old}) == []
