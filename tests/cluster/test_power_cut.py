"""kill -9 of every process of an exchange, and of the command that runs them."""

from beryl.cluster.processes import is_running
from tests.support.commands import beryl
from tests.support.load import Load, assert_journals_verify
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import until


def test_the_whole_cluster_is_killed_under_load(own_ray, tmp_path):
    folder = init_folder(tmp_path)
    with RunningExchange(folder) as first:
        first.until_whole()
        with Load(first, patience=1) as load:
            load.advance()
            first.admin.take_snapshots()
            load.advance()
            first.program.kill()
        assert_journals_verify(folder)

        with RunningExchange(folder) as second:
            load.check(second)
            # Once every shard has answered and risk has heard of it, nothing more can change.
            client = second.client()
            assert all(client.order(each, "buy", 1, "0.50").accepted for each in load.symbols)
            until(lambda: not any(each["lagging"] for each in second.sources().values()))
            hashes = second.admin.take_snapshots()
            second.program.press_ctrl_c()
            second.program.wait()
            second.program.assert_nothing_is_left()
            assert second.program.stderr.splitlines()[-1] == "Stopped."

    journals = assert_journals_verify(folder)["journals"]
    assert {each["state_hash"] for each in journals} == set(hashes.values())
    assert "no exchange is running" in beryl("status", "--dir", folder, status=1).stderr


def test_no_part_outlives_a_killed_command(own_ray, tmp_path):
    with RunningExchange(init_folder(tmp_path)) as exchange:
        parts = [exchange.process_of(name) for name in (*exchange.sources(), "gateway-0")]
        exchange.program.process.kill()
        # They hold the journals and the port. Ray's own processes take a minute longer.
        until(lambda: not any(map(is_running, parts)), "the parts to end")
