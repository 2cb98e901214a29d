"""Counting what a survey has logged."""

import json
from collections import Counter, defaultdict


def identity(draw):
    """Draws count as one model if they construct the same one, whatever they then do with it."""
    return json.dumps([draw["edition"], draw["steps"][0]], sort_keys=True)


def logged(finding):
    strict = [one for one in finding.checks if not one.quantity.startswith("growth_")]
    worst = max(strict, key=lambda one: one.error, default=None)
    return {
        "property": finding.property,
        "where": f"{finding.where} {worst.quantity}" if worst else finding.where,
        "fault": finding.fault,
        "difference": finding.difference,
        "error": worst.error if worst else 0.0,
        "values": sum(one.values for one in finding.checks),
        "noisy": sum(one.noisy for one in finding.checks),
    }


def read(folder):
    """The logged draws, by seed and place."""
    return {
        f"{path.stem}:{place}": entry
        for path in sorted(folder.glob("[0-9]*.json"), key=lambda path: int(path.stem))
        for place, entry in enumerate(json.loads(path.read_text(encoding="utf-8")))
    }


def faults(entry):
    return [finding for finding in entry["findings"] if finding["fault"]]


def _holds(finding):
    return not finding["fault"] and not finding["difference"]


def count(entries):
    """Distinct models that both sides built, edited twice or more, ran and exchanged, and that agree."""
    needed = {"constructors", "rates", "steps (numpy)", "round trip", "validity"}
    return len(
        {
            identity(entry["draw"])
            for entry in entries.values()
            if sum(f["property"] == "setters" and _holds(f) for f in entry["findings"]) >= 2
            if not faults(entry) and needed <= {f["property"] for f in entry["findings"] if _holds(f)}
        }
    )


def report(entries):
    held, differences, unexplained = defaultdict(list), Counter(), []
    for name, entry in entries.items():
        for finding in entry["findings"]:
            if finding["fault"]:
                unexplained.append(f"  {name} {finding['property']}, {finding['where']}: {finding['fault']}")
            elif finding["difference"]:
                differences[f"{finding['property']}: {finding['difference']}"] += 1
            else:
                held[finding["property"]].append(finding | {"draw": name, "model": identity(entry["draw"])})
    lines = [
        f"{count(entries)} distinct edited models agree with mizer, from {len(entries)} draws.",
        "'Noisy' numbers are those that rounding alone moves by over 1e-10. They are held to that noise.",
        f"{'property':<15}{'models':>7}{'checks':>8}{'numbers':>11}{'noisy':>7}  worst error of the rest",
    ]
    for name, found in held.items():
        worst, values = max(found, key=lambda f: f["error"]), sum(f["values"] for f in found)
        line = f"{name:<15}{len({f['model'] for f in found}):>7}{len(found):>8}"
        if values:
            line += f"{values:>11}{sum(f['noisy'] for f in found) / values:>7.1%}"
            line += f"  {worst['error']:.1e} in draw {worst['draw']}, {worst['where']}"
        lines.append(line)
    lines += ["Not compared:", *(f"{n:>6}  {reason}" for reason, n in sorted(differences.items()))]
    return "\n".join([*lines, f"Unexplained disagreements: {len(unexplained)}", *unexplained])
