"""Any R value at all, kept in a model, comes back the same."""

from hypothesis import given, settings
from hypothesis import strategies as st

import pymizer_io as mz
from pymizer_io import rds
from pymizer_io.storage.r_objects import from_r_object, to_r_object
from pymizer_io.storage.r_objects.objects import slots_of
from rds_codec.drawn import r_values
from saved_files.objects import named, put, tree


# A file is slow to write and quick to fill, so each holds many values.
@settings(max_examples=max(3, settings.default.max_examples // 100))
@given(st.lists(r_values, min_size=25, max_size=25))
def test_as_a_list_item_and_as_a_cell(tmp_path_factory, drawn):
    model, values = tree("models/one_species"), {f"v{i}": item.value for i, item in enumerate(drawn)}
    model.attributes["other_params"] = named(**values)
    for name, value in values.items():
        is_column = isinstance(value, rds.Vector) and len(value.values) == 1
        put(model.attributes["species_params"], name, value if is_column else rds.List([value]))
    params, path = from_r_object(model), tmp_path_factory.mktemp("any") / "m.nc"
    mz.write(params, path)
    for written in (to_r_object(params), to_r_object(mz.read(path))):
        for slot in ("other_params", "species_params"):
            ours, theirs = slots_of(written.attributes[slot]), slots_of(model.attributes[slot])
            assert not [
                (slot, theirs[key], ours[key]) for key in theirs if not rds.identical(ours[key], theirs[key])
            ]
