"""Couple the demo fish community, both ways, to a small nutrient-plankton model.

The ocean model hands over temperature and plankton. The fish graze the plankton, and return what they
do not keep as nutrient and detritus. Everything is counted as the carbon it makes, in g m-2, so the total
of water, fish and catch must stay the same. Run it from the project's folder: python examples/coupling.py
"""

import sys

import numpy as np

import pymizer_io as mz

WET_PER_CARBON = 10.0
DT = 1 / 72


def ocean_step(water, temperature, light, dt, substeps=30):
    """Nutrient, phytoplankton, zooplankton and detritus. Rates are per year."""
    for _ in range(substeps):
        nutrient, phyto, zoo, detritus = water
        uptake = 90 * 1.04**temperature * light * nutrient / (nutrient + 4) * phyto
        grazing = 160 * phyto**2 / (phyto**2 + 4) * zoo
        dying, dying_zoo, decay = 30 * phyto**2, 15 * zoo**2, 12 * detritus
        change = [
            decay + 0.4 * grazing - uptake,
            uptake - grazing - dying,
            0.3 * grazing - dying_zoo,
            0.3 * grazing + dying + dying_zoo - decay,
        ]
        water = water + np.array(change) * dt / substeps
    return water


def main(model="fixtures/shelf_sea.rds", years=5):
    fish = mz.ocean.MizerBmi()
    fish.initialize(
        {
            "model": model,
            "dt": DT,
            "t_max": years,
            "area": 2e11,
            "intercept_factor": 0.85,  # keeps the feeding levels near those that the model was tuned to
            "temp_min": -2,
            "temp_max": 20,
            "groups": {"phytoplankton": (2, 200), "zooplankton": (200, 20_000)},
            "wet_per_carbon": WET_PER_CARBON,
        }
    )

    def carbon(name):
        return fish.get_value_ptr(name) / WET_PER_CARBON

    water, landed, rows = np.array([12.0, 0.8, 0.8, 4.0]), 0.0, []
    print("year  nutrient  phyto    zoo  detritus    fish  landed     total")
    for step in range(round(years / DT) + 1):
        time, biomass = fish.get_current_time(), carbon("fish__biomass").sum()
        if step % round(1 / DT) == 0:
            rows.append([time, *water, biomass, landed, water.sum() + biomass + landed])
            print("{:4.0f} {:9.3f} {:6.3f} {:6.3f} {:9.3f} {:7.3f} {:7.3f} {:9.5f}".format(*rows[-1]))
        temperature, light = 10 - 4 * np.cos(2 * np.pi * (time - 0.1)), 1 - 0.4 * np.cos(2 * np.pi * time)
        fish.set_value("sea_water__temperature", np.array([temperature]))
        fish.set_value("plankton__carbon", water[1:3])
        fish.update()

        water[0] += DT * carbon("fish__metabolic_loss").sum()
        water[1:3] -= DT * carbon("plankton__grazing")
        water[3] += DT * (carbon("fish__unassimilated") + carbon("fish__dead_biomass")).sum()
        # Within one step, the fish killed by fish differ slightly from the fish eaten.
        water[3] += DT * (carbon("fish__predation_loss") - carbon("fish__fish_eaten")).sum()
        landed += DT * carbon("fish__catch").sum()
        water = ocean_step(water, temperature, light, DT)
    fish.finalize()
    return np.array(rows)


if __name__ == "__main__":
    main(*sys.argv[1:2])
