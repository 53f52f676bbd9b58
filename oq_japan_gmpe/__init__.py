"""Japanese strong-motion relations for the OpenQuake engine."""

# The start-up hook imports this file in every Python process, so it imports
# nothing itself, not even typing. Public names load on first use.

__version__ = "0.1.0"

_HOMES = {
    "KawashimaEtAl1984": "gsim.kawashima_1984",
    "KawashimaEtAl1985Duration": "gsim.kawashima_1985_duration",
    "KawashimaEtAl1985VHRatio": "gsim.kawashima_1985_vh_ratio",
    "KawashimaEtAl1985Vertical": "gsim.kawashima_1985_vertical",
    "MolasYamazaki1996": "gsim.molas_yamazaki_1996",
    "ShinoKatayama1988": "gsim.shino_katayama_1988",
    "ShinoKatayama1988Vertical": "gsim.shino_katayama_1988",
    "component_factor": "components",
    "convert_component": "components",
    "InputError": "errors",
    "ModelWarning": "errors",
}
__all__ = list(_HOMES)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
