"""From the units that ocean files state, or fail to state, to degrees Celsius, grams and metres."""

import re
from dataclasses import dataclass

import numpy as np

from pymizer_io.errors import MizerError, import_extra, notice

GRAMS_PER_MOLE_CARBON = 12.011
CARBON_FLUX = "g m-2 year-1"
SEA_WATER_CELSIUS = (-5.0, 50.0)

# Scale and offset to degrees Celsius.
_SCALES = {"celsius": (1.0, 0.0), "kelvin": (1.0, -273.15), "fahrenheit": (5 / 9, -160 / 9)}
_SPELLINGS = {"c": "celsius", "oc": "celsius", "celcius": "celsius", "centigrade": "celsius"}
_SPELLINGS |= {"k": "kelvin", "kelvins": "kelvin", "f": "fahrenheit"}
_SUBSTANCES = {"c": "carbon", "n": "nitrogen", "p": "phosphorus", "ww": "wet weight", "wet": "wet weight"}
_SUBSTANCES |= {"chl": "chlorophyll", "chla": "chlorophyll", "dw": "dry weight", "dry": "dry weight"}
_SUBSTANCES |= {"si": "silicon", "fe": "iron"}
_SUBSTANCES |= {name: name for name in _SUBSTANCES.values()}


def celsius_conversion(units: str, sample: np.ndarray, where: str) -> tuple[float, float]:
    """Scale and offset to degrees Celsius. Without stated units, the sample's values must settle it."""
    word = re.sub(r"deg(ree)?s?|[\s_.°º]|\(?i[pt]ts.*|\(?its.*", "", units.lower().replace("℃", "c"))
    word = _SPELLINGS.get(word, word)
    if word in _SCALES:
        return _SCALES[word]
    if word not in ("", "1", "none", "unknown", "-"):
        raise MizerError(f'{where}: "{units}" is not a unit of temperature. Pass units="degC" or units="K".')
    sample = sample[np.isfinite(sample) & (sample != 0)]
    for name in ("celsius", "kelvin"):
        celsius = sample + _SCALES[name][1]
        # Above 32, cold water in Fahrenheit cannot be told from warm water in Celsius.
        if sample.size and -5 <= celsius.min() < 32 and celsius.max() <= 40:
            notice(
                f"{where} states no unit. Its values, {sample.min():.4g} to {sample.max():.4g}, "
                f"were taken as {name.capitalize()}; pass units= to say otherwise."
            )
            return _SCALES[name]
    raise MizerError(
        f"{where} states no unit, and its values do not tell Celsius from kelvin. "
        'Pass units="degC", "K" or "degF".'
    )


def factor_to(units: str, target: str) -> float | None:
    """What to multiply by to get from `units` to `target`; None if they measure different things."""
    if units == target:
        return 1.0
    registry = import_extra("cf_xarray.units", "ocean", "Reading units").units
    try:
        return float(registry.Quantity(1.0, registry.parse_units(units)).to(target).magnitude)
    except Exception:  # pint's parser lets a dozen kinds of error through.
        return None


def metres(units: str, where: str) -> float:
    """Metres per unit of depth. A decibar is a metre of sea water, to about one per cent."""
    word = units.lower()
    if word in ("m", "meter", "meters", "metre", "metres"):
        return 1.0
    if word in ("", "dbar", "decibar", "decibars"):
        notice(f"{where}: depths in {units or 'no stated unit'} were taken as metres.")
        return 1.0
    factor = factor_to(word, "m")
    if factor is None:
        raise MizerError(
            f'{where}: its levels are in "{units}", which is not a depth. '
            "Give a file with the layer thickness (thkcello) beside it."
        )
    return factor


@dataclass(frozen=True)
class MassUnit:
    grams: float
    substance: str  # "carbon" or "wet weight"
    per: str  # "m3", "m2" or "cell"


@dataclass(frozen=True)
class Chemistry:
    """What a model's plankton is counted in, and its constants. The defaults are assumptions."""

    substance: str = ""
    carbon_per_nitrogen: float = 106 / 16
    whose: str = "the Redfield ratio"
    kg_per_m3: float = 1025.0


def is_amount(units: str) -> bool:
    """Whether this is a unit of biomass."""
    text, substance = _split_substance(units)
    return substance not in ("chlorophyll", "silicon", "iron") and _measure(text) is not None


def plankton_unit(units: str, description: str, where: str, known: Chemistry) -> MassUnit:
    """Interpret a unit of plankton such as "mmol C m-3"; the description may name what is weighed."""
    way_out = 'Pass units=, such as "mmol C m-3", "mg C m-2" or "g wet m-2".'
    if not units:
        raise MizerError(f"{where} states no unit, and moles cannot be told from grams. {way_out}")
    text, substance = _split_substance(units)
    found = _measure(text)
    if found is None:
        raise MizerError(f'{where}: "{units}" is not an amount per volume, area or cell. {way_out}')
    amount, per, factor = found
    substance = substance or _described(description) or known.substance
    if not substance:
        substance = "wet weight" if "tonne" in text else "carbon"
        notice(f'{where}: "{units}" was taken as {amount} of {substance}; pass units= to say otherwise.')
    if per == "kg":
        notice(f'{where}: "{units}" was converted at {known.kg_per_m3:g} kg of sea water per m3.')
        per, factor = "m3", factor * known.kg_per_m3
    if amount == "moles" and substance in ("nitrogen", "phosphorus"):
        ratio, whose = (
            (known.carbon_per_nitrogen, known.whose) if substance == "nitrogen" else (106, Chemistry.whose)
        )
        notice(f"{where}: {substance} was converted to carbon at {whose}, {ratio:g} mol per mol.")
        substance, factor = "carbon", factor * ratio
    if substance != "carbon" and (substance, amount) != ("wet weight", "a mass"):
        raise MizerError(
            f"{where} is {amount} of {substance}, which has no fixed ratio to carbon. "
            "Choose a carbon variable with variable=, or convert it first."
        )
    return MassUnit(factor * (GRAMS_PER_MOLE_CARBON if amount == "moles" else 1.0), substance, per)


def flux_factor(units: str, where: str, description: str = "") -> float:
    """What to multiply by to get grams of carbon per square metre and year."""
    way_out = 'Pass units=, such as "mol C m-2 s-1" or "mg C m-2 d-1".'
    if not units:
        raise MizerError(f"{where} states no unit, and moles cannot be told from grams. {way_out}")
    text, substance = _split_substance(units)
    if (substance := substance or _described(description) or "carbon") != "carbon":
        raise MizerError(f"{where} is a flux of {substance}. Choose one of carbon, or convert it first.")
    for unit, grams in ((CARBON_FLUX, 1.0), ("mol m-2 year-1", GRAMS_PER_MOLE_CARBON)):
        if (factor := factor_to(text.strip(), unit)) is not None:
            return factor * grams
    raise MizerError(f'{where}: "{units}" is not an amount per area and time. {way_out}')


def _described(description: str) -> str:
    """The first substance that a description names, or else ""."""
    found = re.search(
        r"\b(carbon|nitrogen|phosphorus|chlorophyll|chla?|silicon|iron|wet weight|dry weight)\b",
        description.lower().replace("_", " "),
    )
    return _SUBSTANCES.get(found[0], found[0]) if found else ""


def _split_substance(units: str) -> tuple[str, str]:
    text = units.translate(str.maketrans("²³⁻¹µμ_", "23-1uu ", "{}")).replace("wet weight", "wet")
    text = text.replace("Mol", "mol")
    text = re.sub(r"\b((?:milli|micro|[munk])?(?:mole?s?|g)|t)-?(C|N|P|WW|DW|Chla?)\b", r"\1 \2", text)
    text = re.sub(r"\b(tons?|tonnes|t)\b", "tonne", text)
    text = re.sub(r"(?<=[a-zA-Z\d])\.(?=[a-zA-Z])|\bof\b", " ", text)
    text = re.sub(r"\b([mun])M\b", r"\1mol/L", text)
    for word in re.findall(r"[A-Za-z]+", text):
        if word.lower() in _SUBSTANCES:
            return " ".join(re.sub(rf"\(?\b{word}\b\)?", " ", text).split()), _SUBSTANCES[word.lower()]
    return text, ""


def _measure(text: str) -> tuple[str, str, float] | None:
    text, per_cell = re.subn(r"(/|\bper\b)\s*(grid\s*)?cell\b|\bcell-1", "", text)
    bases = {"cell": ""} if per_cell else {"m3": " / m**3", "m2": " / m**2", "kg": " / kg"}
    for amount, unit in (("moles", "mol"), ("a mass", "g")):
        for per, divisor in bases.items():
            # A mass per mass is a pure number, which anything without a unit would match.
            factor = None if (unit, per) == ("g", "kg") else factor_to(text.strip(), unit + divisor)
            if factor is not None:
                return amount, per, factor
    return None
