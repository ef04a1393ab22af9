"""What import-linter's layers do not see."""

import re
from collections import Counter
from graphlib import TopologicalSorter

import grimp

from support import ROOT


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("terrabound", "terrabound_meshes", "terrabound_mechanisms", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 100


def test_a_public_class_name_has_one_meaning():
    files = [file for package in ("mechanisms", "meshes", "plugin") for file in (ROOT / package).rglob("*.py")]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    names = Counter(re.findall(r"^class ([A-Z]\w*)", source, re.MULTILINE))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
