"""What a NetCDF variable is, by its standard name, or else by its long name or its name."""

import re
from collections.abc import Mapping
from typing import NamedTuple


class Meaning(NamedTuple):
    role: str
    rank: int = 0  # a higher one is used only where there is no lower
    caveat: str = ""


DEPTH_MEAN = "is a mean over the depth. The current at the surface may differ."
GEOSTROPHIC = "leaves out the tide and the wind's drift."
TIDE_ALONE = "is the tidal stream alone, without the other currents."


def _components(way: str, axis: str, letter: str) -> dict[str, Meaning]:
    flow = f"({way}ward_sea_water|sea_water_{axis}|{axis}_sea_water)_velocity"
    current, wind = f"current_{way}", f"wind_{way}"
    return {
        f"(surface_|baroclinic_)?{flow}(_assuming_no_tide)?": Meaning(current),
        f"{letter}(o|total|_{way}ward|ogrd.*)": Meaning(current),
        f"(water|surf)_{letter}|ss{letter}|{letter}_?cur": Meaning(current),
        f"({way}ward|{letter}_component_of)_(surface_|water_)?current(_.*)?": Meaning(current),
        f"(time_averaged_)?{letter}_momentum_component": Meaning(current),
        f"barotropic_{flow}|{letter}bar": Meaning(current, 1, DEPTH_MEAN),
        f"(surface_)?{flow}_due_to_tides?|{letter}tide": Meaning(current, 2, TIDE_ALONE),
        f"(surface_)?geostrophic_{flow}": Meaning(current, 3, GEOSTROPHIC),
        f"({way}ward|{axis})_wind(_10m)?|{letter}_component_of_wind(_height.*)?": Meaning(wind),
        f"{letter}10m?|10{letter}|{letter}_?wi?nd|(wind|air)_{letter}": Meaning(wind),
        f"{letter}grd_(10m.*|surface)": Meaning(wind),
    }


MEANINGS = {
    **_components("east", "x", "u"),
    **_components("north", "y", "v"),
    "sea_water_speed": Meaning("current_speed"),
    "(sea_water_velocity_to_direction|direction_of_sea_water_velocity)": Meaning("current_to"),
    "wind_speed": Meaning("wind_speed"),
    "wind_from_direction": Meaning("wind_from"),
    "sea_surface_wave_significant_height|vhm0|hm0|hs|hsig|swh|hwave|htsgw.*": Meaning(
        "wave_height"
    ),
    "significant_(wave_height|height_of_combined_wind_waves_and_swell(_surface)?)": Meaning(
        "wave_height"
    ),
    "sea_surface_wave_(mean_)?from_direction|vmdr|mwd": Meaning("wave_from"),
    "sea_surface_wave_from_direction_at_variance_spectral_density_maximum": Meaning("wave_from", 1),
    "primary_wave_direction(_surface)?|dirpw.*": Meaning("wave_from", 1),
    "sea_surface_wave_to_direction": Meaning("wave_to"),
}
NO_STANDARD_NAME = ("", "unknown", "none")


def meaning_of(labels: Mapping[str, str]) -> Meaning | None:
    """A standard name settles it, so that swell or Stokes drift is never taken for the whole."""
    standard, *others = _names(labels)
    for name in others if standard in NO_STANDARD_NAME else [standard]:
        for pattern, meaning in MEANINGS.items():
            if re.fullmatch(pattern, name):
                return meaning
    return None


def follows_grid(labels: Mapping[str, str]) -> bool | None:
    """Whether a component runs along the grid, not east or north. None if nothing says."""
    for name in _names(labels):
        if re.search("eastward|northward|zonal|meridional", name):
            return False
        if re.search("(^|_)([xy]|momentum)_", name):
            return True
    return None


def unit_of(labels: Mapping[str, str]) -> str:
    """Some files give it only in brackets, at the end of the long name."""
    bracketed = re.search(r"[(\[]([^()\[\]]+)[)\]]\s*$", labels.get("long_name", ""))
    return (
        labels.get("units") or labels.get("unit") or (bracketed[1] if bracketed else "")
    ).strip()


def _names(labels: Mapping[str, str]) -> list[str]:
    said = (
        re.sub(r"[(\[].*", "", labels.get(key, ""))
        for key in ("standard_name", "long_name", "name")
    )
    return ["_".join(re.findall("[a-z0-9]+", name.lower())) for name in said]
