"""`pymizer-io info`."""

import pymizer_io as mz
from pymizer_io.cli import options
from pymizer_io.cli.description import described, print_description
from pymizer_io.cli.option_groups import Scripts
from pymizer_io.cli.printing import print_json, print_table, say
from pymizer_io.errors import notice

_KINDS = ("MizerParams", "MizerSim")


def info(
    file: options.ModelFile,
    name: options.Name = None,
    json: options.Json = False,
    *,
    scripts: Scripts,
) -> None:
    """Say what a file holds: its objects, and a model's species, gears and the functions that it needs.

    Example: pymizer-io info model.rds
    """
    from pymizer_io.model.sim import params_of
    from pymizer_io.storage.r_objects import saved_by

    objects = mz.list_objects(file)
    models = [key for key, kind in objects.items() if kind in _KINDS]
    facts: dict = {
        "file": str(file),
        "objects": [{"name": key, "class": kind} for key, kind in objects.items()],
    }
    if name is not None or len(models) == 1:
        subject = mz.read(file, name=name)
        scripts.load()
        scripts.check_use(subject)
        version = saved_by(params_of(subject))
        facts |= {"name": name or models[0], "saved_by": "before 2.3" if version == "" else version}
        facts |= described(subject)
    elif models:
        notice(f'{file} holds {len(models)} models and runs. To see one, add name="{models[0]}".')
    else:
        notice(f"{file} holds no mizer model or run.")

    if "kind" not in facts:
        scripts.check_use()
    if json:
        print_json(facts)
    elif "kind" not in facts:
        print_table(["Object", "Class"], objects.items())
    else:
        print_description(facts)
        if name is None and len(objects) > 1:
            say()
            print_table(
                ["Also in the file", "Class"], [row for row in objects.items() if row[0] != models[0]]
            )
