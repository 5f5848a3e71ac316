"""Prints every use of something that another of the given Python files defines.

Usage, in the project's root: python3 -I -S uses.py JEDI_FOLDER FILE...
The two flags leave only the standard library on the path, whatever the machine has installed.
"""

import json
import sys
from pathlib import Path

jedi_folder, *files = sys.argv[1:]
standard_library = list(sys.path)
sys.path.insert(0, jedi_folder)

import jedi
import parso

jedi.settings.cache_directory = str(Path(jedi_folder, "cache"))
# Guessing a parameter's type from its callers is slow, and only a guess.
jedi.settings.dynamic_params = False

root = Path.cwd()
project = jedi.Project(root, sys_path=[str(root), *standard_library], smart_sys_path=False)
environment = jedi.InterpreterEnvironment()
texts = {file: Path(file).read_text(encoding="utf-8") for file in files}
trees = {file: parso.parse(text) for file, text in texts.items()}
file_at = {root / file: file for file in files}


def names_in(file):
    return [name for same in trees[file].get_used_names().values() for name in same]


def in_import(name):
    return name.search_ancestor("import_name", "import_from") is not None


def follows_dot(name):
    return name.get_previous_leaf() == "."


def is_keyword_argument(name):
    return name.parent.type == "argument" and name.get_next_leaf() == "="


defined = {name.value for file in files for name in names_in(file) if name.is_definition() and not in_import(name)}


def candidates(file):
    """The names worth asking jedi about, which is slow."""
    names = names_in(file)
    imported = {name.value for name in names if in_import(name)}
    has_star = any(statement.is_star_import() for statement in trees[file].iter_imports())
    for name in names:
        if in_import(name) or name.is_definition() or is_keyword_argument(name):
            continue
        if name.value in defined and (has_star or follows_dot(name)):
            yield name
        elif name.value in imported and not follows_dot(name):
            yield name


def definition_of(name, file, script):
    """The first of the name's definitions, provided that all of them are in other files of the project."""
    places = []
    for found in script.goto(*name.start_pos, follow_imports=True):
        home = file_at.get(found.module_path)
        if home in (None, file) or found.type == "module" or found.line is None:
            return None
        leaf = trees[home].get_name_of_position((found.line, found.column))
        # An import of a missing dependency is as far as jedi can follow it.
        if leaf is None or in_import(leaf):
            return None
        places.append((home, found.line, found.column))
    return min(places, default=None)


def kind_of(name, home, line, column):
    scope = trees[home].get_name_of_position((line, column)).get_definition()
    is_top_level = scope is not None and scope.search_ancestor("classdef", "funcdef") is None
    return "member" if follows_dot(name) and not is_top_level else "name"


def position(file, line, column):
    before = texts[file].split("\n")[line - 1][:column]
    return {"file": file, "line": line - 1, "column": len(before.encode("utf-16-le")) // 2}


def uses_in(file):
    script = jedi.Script(texts[file], path=root / file, project=project, environment=environment)
    for name in candidates(file):
        if place := definition_of(name, file, script):
            use = {"name": name.value, "kind": kind_of(name, *place), "definition": position(*place)}
            yield position(file, *name.start_pos) | use


json.dump([use for file in files for use in uses_in(file)], sys.stdout)
