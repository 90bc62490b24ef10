"""beryl init, and all that the commands refuse before they start Ray or reach an exchange."""

import shutil
import socket
import stat

import pytest

from beryl.config.reading import read_config
from beryl.vocabulary.changes import hash_token
from tests.support.commands import beryl, beryl_json
from tests.support.running import init_folder


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    return init_folder(tmp_path_factory.mktemp("pristine"))


@pytest.fixture
def folder(pristine, tmp_path):
    return shutil.copytree(pristine, tmp_path / "exchange")


def refusal(*arguments, **options):
    done = beryl(*arguments, status=2, **options)
    [message] = done.stderr.splitlines()
    assert message.startswith("beryl: ") and done.stdout == ""
    return message


def test_init_writes_a_config_with_hashes_and_private_tokens(tmp_path):
    made = beryl_json("init", tmp_path / "new", "--shards", 3)
    config = read_config(tmp_path / "new")
    assert made["series"] > 100 and made["underlyings"] == len(config.classes) > 1
    assert (config.cluster.shards, config.gateway.host) == (3, "127.0.0.1")
    assert [port.name for port in config.ports] == made["ports"]
    for port in config.ports:
        path = tmp_path / "new" / "tokens" / f"{port.name}.token"
        assert hash_token(path.read_text().strip()) == port.token_hash
        assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_init_overwrites_nothing(folder):
    before = (folder / "beryl.toml").read_text()
    assert "exists already" in refusal("init", folder)
    assert (folder / "beryl.toml").read_text() == before


def test_up_refuses_to_listen_beyond_loopback_without_tls(folder):
    assert "without TLS" in refusal("up", folder, "--host", "0.0.0.0")


def test_up_refuses_a_port_that_is_taken(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on 127.0.0.1:{port}" in refusal("up", folder, "--port", port)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("prot = 1", 'unknown key "prot"'),
        ('allow = ["nearby"]', "nearby"),
        ('tls = {certificate = "no.pem", key = "no.key"}', "no.pem does not exist"),
        ('tls = {certificate = "chain.csv", key = "chain.csv"}', "cannot use the TLS files"),
    ],
)
def test_up_refuses_a_bad_gateway_table(folder, lines, cause):
    config = folder / "beryl.toml"
    config.write_text(config.read_text().replace("[gateway]\n", f"[gateway]\n{lines}\n"))
    assert cause in refusal("up", folder)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("up nowhere", "beryl init writes one"),
        ("demo --chain absent.csv", "absent.csv"),
        ("orders --as nobody", 'unknown port "nobody"'),
        ("orders --address {nobody} --ca absent.pem", "absent.pem"),
        ("orders --address {nobody},", "address"),
        ("journal verify tokens", "holds no journal"),
        ("scenario absent.scn --cluster", "absent.scn"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(folder, nobody, command, cause):
    assert cause in refusal(*command.format(nobody=nobody).split(), cwd=folder)


@pytest.mark.parametrize("command", ["up . --prot", "ordre"])
def test_a_wrong_argument_is_named_under_the_usage(command):
    done = beryl(*command.split(), status=2)
    assert command.split()[-1] in done.stderr.splitlines()[-1] and done.stdout == ""


@pytest.mark.parametrize("content", ["", '{"addresses": 5}'])
def test_a_damaged_endpoints_file_is_named(folder, content):
    (folder / "endpoints.json").write_text(content)
    assert "endpoints.json" in refusal("status", "--dir", folder)


def test_a_demo_refuses_a_file_as_its_data_folder(folder):
    done = beryl("demo", "--data", folder / "chain.csv", status=2)
    assert done.stderr == f"beryl: {folder / 'chain.csv'} is not a folder\n"


def test_help_lists_the_commands():
    assert "demo" in beryl("--help").stdout
    bare = beryl("admin", status=2)
    assert "add-port" in bare.stdout + bare.stderr and "beryl: " not in bare.stderr
