"""The manual's examples run, its links lead somewhere, and it names every rule, signal and fault."""

import json
import re
import shlex
import tomllib

import pytest

from railtwin.plant_file import PlantFile
from tests.support import sparkplug
from tests.support.processes import ROOT
from twin.machines import MACHINES

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def blocks(language):
    return [
        pytest.param(block, id=page.name)
        for page in PAGES
        for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)
    ]


def commands(block):
    lines = (shlex.split(line, comments=True) for line in block.replace("\\\n", "").splitlines())
    return [words[1:] for words in lines if words[:1] == ["railtwin"] and not {"run", "--mqtt"} & set(words)]


@pytest.mark.parametrize("block", [each for each in blocks("sh") if commands(each.values[0])])
def test_commands(block, cli, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for words in commands(block):
        outcome = cli("", *words)
        assert outcome.status == 0, outcome.err


@pytest.mark.parametrize("block", blocks("python"))
def test_python(block, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(block, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize(
    "block", [each for each in blocks("toml") if re.search(r"^\[assets", each.values[0], re.M)]
)
def test_plant_files(block, tmp_path):
    (tmp_path / "plant.toml").write_text(block)
    assert list(PlantFile(tmp_path / "plant.toml").plant.assets) == list(tomllib.loads(block)["assets"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", MACHINES)
def test_a_machines_page_is_complete(name):
    machine, text = MACHINES[name], (ROOT / "docs" / "machines" / f"{name}.md").read_text()
    named = [
        *machine.signals,
        *machine.estimates,
        *machine.rules(machine.defaults),
        *machine.simulation.faults,
    ]
    assert [each.name for each in named if f"`{each.name}`" not in text] == []


@pytest.mark.parametrize(
    ("lines", "topic", "payload"),
    re.findall(
        r"```toml\n(.*?)```\n\n```text\n(\S+) (.*?)\n```", (ROOT / "docs/sources.md").read_text(), re.DOTALL
    ),
    ids=lambda text: text[:20],
)
def test_each_sources_example_gives_a_load_of_8200_kg(described, lines, topic, payload):
    trolley = described(f'[assets.trolley-1]\ntype = "trolley"\n{lines}')
    if "sparkplug" in lines:
        metrics = [sparkplug.metric(*each) for each in json.loads(payload).items()]
        trolley.send(1, sparkplug.payload(trolley.start, 0, *metrics), topic)
    else:
        trolley.send(1, payload.encode(), topic)
    assert (trolley.values["load_kg"], trolley.refusals) == (8200, [])
