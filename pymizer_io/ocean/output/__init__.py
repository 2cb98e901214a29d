"""Results as ocean modellers take them: CF files, FishMIP files and fluxes."""
