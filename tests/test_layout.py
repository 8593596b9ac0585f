"""Rules of docs/architecture.md that the compiler does not hold us to."""

import graphlib
import json
import re
import subprocess

import pytest
from program import ROOT, vndn

CRATES = sorted(ROOT.glob("rust/*/src"))
# Names of schemes that are also words of Rust, or of the things that every scheme may use.
ALSO_PLAIN_WORDS = {
    *"arc lru none poll pop push random".split(),
    *"base-station fetch invalidate neighbour-table prefetch regions reroute".split(),
    *"class-density shortest-path true-popularity".split(),
}


def code(file):
    return re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]")[0])


def siblings_used(text, prefix):
    """The first name of each path that starts with `prefix`."""
    for single, group in re.findall(rf"(?<![\w:$]){prefix}(?:(\w+)|\{{([^;]*)\}};)", text):
        yield from (
            [single]
            if single
            else re.findall(r"(?:^|,)\s*(\w+)", re.sub(r"\{.*?\}", "", group, flags=re.DOTALL))
        )


def uses(source, folder):
    """For each module in a folder, the others there that it uses."""
    path = "".join(f"{it}::" for it in ["crate", *folder.relative_to(source).parts])
    modules = {it.stem: it for it in folder.iterdir() if it.is_dir() or it.suffix == ".rs"}
    graph = {}
    for name, module in modules.items():
        files = module.rglob("*.rs") if module.is_dir() else [module]
        used = set()
        for file in files:
            depth = len(file.relative_to(folder).parts) - (file.name == "mod.rs")
            for prefix in [path, "super::" * depth] if depth else [path]:
                used |= set(siblings_used(code(file), prefix))
        graph[name] = used & modules.keys() - {name}
    return graph


@pytest.mark.parametrize("source", CRATES, ids=lambda it: it.parent.name)
def test_modules_form_no_circle(source):
    graphs = [uses(source, it) for it in [source, *source.rglob("*")] if it.is_dir()]
    for graph in graphs:
        graphlib.TopologicalSorter(graph).prepare()
    assert any(used for graph in graphs for used in graph.values()) or len(graphs[0]) == 1


def words(text):
    """The words of code and comments, with names split at underscores and capitals."""
    return " ".join(re.findall(r"[A-Z]?[a-z0-9]+|[A-Z0-9]+(?![a-z])", text)).lower()


def test_the_core_names_no_scheme_and_documents_every_item():
    source = ROOT / "rust/core/src"
    files = {str(it.relative_to(source)): it.read_text() for it in source.rglob("*.rs")}
    core = "".join(files.values())
    assert "missing_docs" not in core
    lists = ["policies", "strategies", "consistency", "applications"]
    names = {it["name"] for kind in lists for it in json.loads(vndn(kind, "--json").stdout)}
    assert len(names) > 50
    assert [it for it in names if f"`{it}`" in core or f'"{it}"' in core] == []

    def is_in(name, text):
        return re.search(rf"\b{words(name).removesuffix('s')}s?\b", text)

    paths = words(" ".join(files))
    assert [it for it in names - {"random"} if is_in(it, paths)] == []
    # A cluster's head is what any strategy may tell a policy and the map.
    said = re.sub(r"cluster head|heads a cluster|s cluster", "", words(core))
    assert [it for it in names - ALSO_PLAIN_WORDS if is_in(it, said)] == []


def test_no_panic_can_cross_the_bridge():
    """cxx aborts at a panic, so each function catches its own, and needs a Result to report it."""
    blocks = re.findall(
        r'extern "Rust" \{(.*?)\n    \}', code(ROOT / "rust/bridge/src/ffi.rs"), re.DOTALL
    )
    functions = re.findall(r"fn \w+[^;]*;", "".join(blocks))
    assert len(functions) > 20
    assert [it for it in functions if "-> Result<" not in it] == []


def test_the_module_shares_its_compiled_crates_with_the_program():
    """Cargo compiles a crate again for other features, and with it all that depends on it."""

    def crates(package):
        command = [
            "cargo",
            "tree",
            "--locked",
            "-p",
            package,
            "-e=no-dev",
            "--prefix=none",
            "-f={p} {f}",
        ]
        lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
        return {it.removesuffix(" (*)") for it in lines if not it.startswith("vndn-bridge")}

    assert crates("vndn-bridge") - crates("vndn") == set()
