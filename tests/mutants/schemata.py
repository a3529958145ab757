"""Rewrites a source file so that it holds all its mutants, each behind a run-time switch."""

import re
from collections import Counter
from dataclasses import dataclass

import tree_sitter
import tree_sitter_rust

PARSER = tree_sitter.Parser(tree_sitter.Language(tree_sitter_rust.language()))
CONST = {"const_item", "static_item", "const_block", "array_type", "type_arguments", "enum_variant"}


@dataclass
class Mutant:
    file: str
    line: int
    name: str  # without line numbers, so that a verdict outlives edits elsewhere
    genre: str
    start: int
    end: int
    replacement: bytes
    site: tree_sitter.Node = None  # what the switch encloses
    verdict: str = None  # "unviable" or "rebuild", where it gets no switch
    switch: tuple = None  # (site, variant)


def ancestors(node):
    while node:
        yield node
        node = node.parent


def is_const(node):
    for node in ancestors(node):
        if node.type == "function_item":
            return any(c.type == "function_modifiers" and b"const" in c.text for c in node.children)
        length = node.parent and node.parent.child_by_field_name("length")
        if node.type in CONST or node == length:
            return True
    return False


def checks(node):
    """What cargo-mutants leaves alone: statements `check()?;`, and conditions that lead to `Err`."""
    if node.type == "mod_item" or node.type == "macro_definition":
        return
    if node.type == "expression_statement" and node.children[0].type == "try_expression":
        yield node, b""
    if node.type == "if_expression":
        condition, then = map(node.child_by_field_name, ["condition", "consequence"])
        if not condition.type.startswith("let_") and re.match(rb"{\s*(let [^;]*;\s*)*(return )?Err\(", then.text):
            yield condition, b"false"
    for child in node.children:
        yield from checks(child)


def place(mutant, root):
    node = root.descendant_for_byte_range(mutant.start, mutant.end)
    enclosing = lambda kind: next(n for n in ancestors(node) if n.type == kind)
    if mutant.genre == "FnValue":
        function = enclosing("function_item")
        node = function.child_by_field_name("body")
        result = function.child_by_field_name("return_type")
        if result and result.text.startswith(b"impl Iterator"):
            mutant.genre = "Iterator"
            mutant.replacement = re.sub(rb"once\((?=[:\w]+::leak)", b"once(&*", mutant.replacement)
        elif result and b"impl " in result.text:
            mutant.verdict = "rebuild"  # two bodies cannot share one `impl Trait`
    elif mutant.genre == "MatchArm":
        node = enclosing("match_arm").child_by_field_name("pattern")
        if not re.search(rb"\b_ =>", enclosing("match_block").text):
            mutant.verdict = "unviable"  # its only wildcard has a guard
    elif mutant.genre == "StructField":
        node = enclosing("struct_expression")
    elif mutant.genre.endswith("Operator"):
        # The whole chain of operators, since the new one may bind differently.
        node = node.parent
        while node.parent.type == "binary_expression":
            node = node.parent
    if node.type.startswith("let_"):
        mutant.verdict = "unviable" if mutant.genre == "BinaryOperator" else "rebuild"
    if is_const(node):
        mutant.verdict = "rebuild"
    mutant.site = node


def mutants_of(file, source, listed):
    """The mutants of `source`: those `listed` by cargo-mutants, and one for each check."""
    root = PARSER.parse(source).root_node
    lines = source.decode().split("\n")

    def offset(at):
        before = lines[: at["line"] - 1] + [lines[at["line"] - 1][: at["column"] - 1]]
        return len("\n".join(before).encode())

    mutants, seen = [], Counter()

    def add(line, what, *rest):
        name = f"{file}: {what}: {lines[line - 1].strip()}"
        seen[name] += 1
        mutants.append(Mutant(file, line, name + f" #{seen[name]}" * (seen[name] > 1), *rest))
        place(mutants[-1], root)

    for entry in listed:
        start, end = entry["span"]["start"], entry["span"]["end"]
        # The crate is `no_std`, where these would fail for want of an import alone.
        text = entry["replacement"].replace("vec![", "::std::vec![")
        text = re.sub(r"\b(Box|String|Vec)::", r"::std::prelude::v1::\1::", text)
        what = entry["name"].split(": ", 1)[1]
        add(start["line"], what, entry["genre"], offset(start), offset(end), text.encode())
    for node, text in checks(root):
        add(node.start_point[0] + 1, "remove check", "Check", node.start_byte, node.end_byte, text)
    return mutants


def rewrite(source, mutants):
    """The new source, and the range of bytes that each mutant takes in it."""
    sites, out, ranges = {}, bytearray(), []
    for mutant in mutants:
        if not mutant.verdict:
            sites.setdefault(mutant.site, []).append(mutant)
    # Outer sites first.
    pending = sorted(sites, key=lambda node: (-node.start_byte, node.end_byte))

    def copy(start, end):
        while pending and pending[-1].start_byte < end:
            node = pending.pop()
            out.extend(source[start : node.start_byte])
            switch(node, sites[node])
            start = node.end_byte
        out.extend(source[start:end])

    def variant(mutant, text):
        ranges.append((len(out), len(out) + len(text), mutant))
        out.extend(text)

    def switch(node, here):
        start, end = node.start_byte, node.end_byte
        chosen = b"crate::switch::variant(%d)" % here[0].switch[0]
        if here[0].genre == "FnValue":
            out.extend(b"{ match %s {" % chosen)
            for m in here:
                variant(m, b"%d => return %s," % (m.switch[1], m.replacement))
            out.extend(b"_ => {} }")
            copy(start + 1, end)
        elif here[0].genre == "Iterator":  # its mutants yield at most one item
            out.extend(b"{ (if %s == 0 { Some(" % chosen)
            copy(start, end)
            out.extend(b") } else { None }).into_iter().flatten().chain(match %s {" % chosen)
            for m in here:
                variant(m, b"%d => %s.next()," % (m.switch[1], m.replacement))
            out.extend(b"_ => None }) }")
        elif node.type == "expression_statement":
            out.extend(b"if %s == 0 { " % chosen)
            copy(start, end)
            out.extend(b" }")
        elif here[0].genre == "MatchArm":
            copy(start, end)
            variant(here[0], b" if %s == 0" % chosen)
        else:
            out.extend(b"(match %s { 0 => " % chosen)
            copy(start, end)
            for m in here:
                rest = source[m.end : end]
                if m.genre == "StructField":
                    rest = rest.removeprefix(b",")
                text = source[start : m.start] + m.replacement + rest
                variant(m, b", %d => %s" % (m.switch[1], text))
            out.extend(b", _ => unreachable!() })")

    copy(0, len(source))
    return bytes(out), ranges
