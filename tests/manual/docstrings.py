"""From our docstrings to Markdown: prose, tables of terms, and doctests."""

import inspect
import re

TERM = re.compile(r"([\w.]+(?:, [\w.]+)*)  +(\S.*)")
WIDTH = 88


def escaped(text):
    """The text on one line, with nothing outside backticks taken for markup."""
    pieces = re.split(r"(`[^`]*`)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"[*$\[]|\b_", r"\\\g<0>", piece).replace("<", "&lt;") for piece in pieces[::2]]
    return "".join(pieces)


def summary(value):
    return escaped(inspect.getdoc(value).split("\n\n")[0])


def _table(lines):
    rows = []
    for line in lines:
        if term := TERM.fullmatch(line):
            rows.append([", ".join(f"`{name}`" for name in term[1].split(", ")), term[2]])
        else:
            rows[-1][1] += f" {line}"
    cells = ("| {} | {} |".format(names, escaped(text).replace("|", r"\|")) for names, text in rows)
    return "\n".join(["| Name | Meaning |", "|---|---|", *cells])


def _paragraph(text):
    lines = text.split("\n")
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    if TERM.fullmatch(lines[0]):
        return _table(lines)
    if re.search(r"^ |\S  +\S|^- ", text, re.MULTILINE):  # laid out by hand
        return f"```text\n{text}\n```"
    return escaped(text)


def markdown(value):
    return "\n\n".join(map(_paragraph, inspect.getdoc(value).split("\n\n")))


def signature(name, function):
    """The call without annotations, wrapped between its parameters."""
    whole = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in whole.parameters.values() if each.name != "self"]
    text = str(whole.replace(parameters=bare, return_annotation=whole.empty))
    first, *rest = (name + re.sub(r"<function (\w+) at \w+>", r"\1", text)).split(", ")
    lines = [first]
    for piece in rest:
        lines[-1] += ","
        if len(lines[-1]) + len(piece) < WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"    {piece}")
    return "\n".join(lines)
