"""The layouts of public flatfiles, each as a table of names and units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from oq_japan_gmpe.common.quantities import RECORD_UNITS


@dataclass(frozen=True, eq=False)
class Layout:
    """
    Headings match whatever their case, punctuation and unit, and a unit in a heading overrules
    ``units``. Our own names are understood in every layout.
    """

    name: str
    #: Our name to its headings, split by "|". A later heading fills the gaps of an earlier one.
    #: Names that are not in our layout are used up by ``tidying``.
    columns: Mapping[str, str]
    #: Patterns for the keys of motion headings, with the groups family, period and suffix
    motion: tuple[str, ...] = ()
    #: By family, or by describing column
    units: Mapping[str, str] = field(default_factory=dict)
    #: Its words for our families and suffixes
    words: Mapping[str, str] = field(default_factory=dict)
    #: The suffix of motion whose heading has none
    component: str | None = None
    #: Patterns in a file's name that give that suffix
    components_by_file_name: Mapping[str, str] = field(default_factory=dict)
    #: "absolute" or "pseudo", if it is known
    spectra: str | None = None
    #: The scale of what goes into ``mag``, if it is known
    magnitude: str | None = "Mw"
    #: Further numbers that mean "missing"
    missing: tuple[float, ...] = ()
    has_signed_peaks: bool = False
    may_give_depth_in_metres: bool = False


#: Headings that every layout may use
ALIASES = {
    "mag": "Mw | moment_magnitude",
    "mag_jma": "Mj | Mjma | jma_mag | jma_magnitude | magnitude_jma",
    "JMA": "jma_intensity",
    "sensor_depth": "sensor_depth | instrument_depth | depth_of_sensor",
    "sensor": "sensor | sensor_location | sensor_position",
    "station_type": "station_type",
}
#: Read in every layout, since they tell the rows that are no record of the ground's surface
SCREENING = ("sensor_depth", "sensor", "station_type")

OURS = Layout("oq-japan", {}, units=RECORD_UNITS, spectra="absolute")

_CGS = {"PGA": "gal", "SA": "gal", "PGV": "cm/s", "PGD": "cm"}
_ENGINE = {name: RECORD_UNITS[name] for name in ("PGA", "SA", "PGV", "PGD", "IA", "CAV")}
_PEAK = r"(?P<family>pga|pgv|pgd|ia|cav|rsd595|rsd575)"
_PERIOD = r"(?P<period>\d+(?:[._p]\d+|pt\d+)?)"
#: PGA or SA(1.0), with no component
BARE = (_PEAK, rf"(?P<family>p?sa)_?{_PERIOD}(?:_?s)?")

_ESM_SUFFIX = r"(?P<suffix>u|v|w|rot_?d_?(?:50|100))"
ESM = Layout(
    "ESM",
    {
        "event": "event_id | esm_event_id",
        "date": "event_time",
        "network": "network_code",
        "station": "station_code",
        "mag": "Mw | EMEC_Mw",
        "hypo_lon": "ev_longitude",
        "hypo_lat": "ev_latitude",
        "hypo_depth": "ev_depth_km",
        "rake": "es_rake",
        "style": "fm_type_code",
        "strike": "es_strike",
        "dip": "es_dip",
        "ztor": "es_z_top | z_top",
        "width": "es_width",
        "lon": "st_longitude",
        "lat": "st_latitude",
        "sensor_depth": "sensor_depth_m",
        "vs30": "vs30_m_sec | vs30_m_sec_WA | vs30_m_s_WA",
        "repi": "epi_dist",
        "rhypo": "hyp_dist",
        "rjb": "JB_dist",
        "rrup": "rup_dist",
        "rx": "Rx_dist",
        "ry0": "Ry0_dist",
        "high_pass_h1": "U_hp",
        "high_pass_h2": "V_hp",
    },
    (
        rf"{_ESM_SUFFIX}_(?P<family>pga|pgv|pgd|ia|cav|t90)",
        rf"{_ESM_SUFFIX}_t(?P<period>\d+[._]\d+)",
    ),
    {**_CGS, "IA": "cm/s", "CAV": "cm/s"},
    {"u": "h1", "v": "h2", "w": "v", "t90": "RSD595"},
    spectra="absolute",
    has_signed_peaks=True,
)

GEM = replace(
    ESM,
    name="GEM",
    columns={
        **ESM.columns,
        "backarc": "st_backarc",
        "z1pt0": "z1pt0",
        "z2pt5": "z2pt5",
        "shortest_usable_period": "shortest_usable_period",
        "longest_usable_period": "longest_usable_period",
    },
    # It joins many databases: Arias intensity comes in m/s and in cm/s, and spectra of both kinds.
    units={**_CGS, "CAV": "cm/s"},
    spectra=None,
)

_NGA_COLUMNS = {
    "year": "YEAR",
    "month_day": "MODY",
    "mag": "Earthquake Magnitude",
    "hypo_lon": "Hypocenter Longitude",
    "hypo_lat": "Hypocenter Latitude",
    "hypo_depth": "Hypocenter Depth",
    "rake": "Rake Angle",
    "ztor": "Depth to Top Of Fault Rupture Model",
    "width": "Fault Rupture Width",
    "lon": "Station Longitude",
    "lat": "Station Latitude",
    "vs30": "Vs30 selected for analysis | Vs30_m_s_selected_for_analysis",
    "repi": "EpiD",
    "rhypo": "HypD",
    "rjb": "Joyner-Boore Dist.",
    "rrup": "ClstD",
    "rotd": "RotD percentile",
    "damping": "Damping (%)",
}
_CALIFORNIA = "Northern CA/Southern CA - S4 {0} | Northern CA/Southern CA - H11 {0}"
NGA_WEST2 = Layout(
    "NGA-West2",
    {
        **_NGA_COLUMNS,
        "event": "EQID",
        "station": "Station Sequence Number | Station Name",
        "z1pt0": _CALIFORNIA.format("Z1"),
        "z2pt5": _CALIFORNIA.format("Z2.5"),
        "lowest_usable_frequency": "Lowest Usable Freq - Ave. Component",
    },
    (*BARE, rf"t_?{_PERIOD}s?"),
    {name: _ENGINE[name] for name in ("PGA", "SA", "PGV", "PGD")},
    component="rotd50",
    spectra="pseudo",
    missing=(-888,),
)

#: Only the heading of its usable frequency tells it from the horizontal file.
NGA_WEST2_VERTICAL = replace(
    NGA_WEST2,
    name="NGA-West2 vertical",
    columns={**NGA_WEST2.columns, "lowest_usable_frequency": "Lowest Usable Freq - V"},
    component="v",
)

NGA_SUB = replace(
    NGA_WEST2,
    name="NGA-Sub",
    columns={
        **_NGA_COLUMNS,
        "event": "NGAsubEQID",
        "station": "NGAsubSSN | Station_Name",
        "longest_usable_period": "Longest_Usable_Period_for_PSa_Ave_Component",
    },
)

EGSIM = Layout(
    "eGSIM",
    {
        "event": "evt_id | event_id",
        "date": "evt_time | event_time",
        "station": "sta_id | station_id",
        "mag": "magnitude",
        "hypo_lon": "evt_lon | event_longitude",
        "hypo_lat": "evt_lat | event_latitude",
        "hypo_depth": "evt_depth | event_depth",
        "ztor": "rup_top_depth | depth_top_of_rupture",
        "width": "rup_width | rupture_width",
        "lon": "sta_lon | station_longitude",
        "lat": "sta_lat | station_latitude",
        "z1pt0": "z1",
        "longest_usable_period": "longest_period",
    },
    BARE,
    _ENGINE,
    magnitude=None,
)

GMPROCESS = Layout(
    "gmprocess",
    {
        "event": "EarthquakeId",
        "date": "EarthquakeTime",
        "station": "StationID",
        "mag": "EarthquakeMagnitude",
        "hypo_lon": "EarthquakeLongitude",
        "hypo_lat": "EarthquakeLatitude",
        "hypo_depth": "EarthquakeDepth",
        "lon": "StationLongitude",
        "lat": "StationLatitude",
        "repi": "EpicentralDistance",
        "rhypo": "HypocentralDistance",
        "rrup": "RuptureDistance",
        "rjb": "JoynerBooreDistance",
        "rx": "GC2_rx",
        "ry0": "GC2_ry0",
        "high_pass_h1": "H1Highpass | Highpass",
        "high_pass_h2": "H2Highpass",
    },
    (*BARE, rf"sa_t_{_PERIOD}_d_0\.050*", r"(?P<family>arias|duration_?5_[79]5)"),
    {"PGA": "%g", "SA": "%g", "PGV": "cm/s", "IA": "m/s"},
    {"arias": "IA", "duration595": "RSD595", "duration575": "RSD575"},
    components_by_file_name={
        r"(?<!gm)rotd\D*50(?!\d)": "rotd50",
        r"(?<!gm)rotd\D*100": "rotd100",
        r"geometric_?mean": "geometric_mean",
        r"arithmetic_?mean": "average",
        r"greater_?of_?two": "larger",
    },
    spectra="pseudo",
    magnitude=None,
    may_give_depth_in_metres=True,
)

#: The convention is that of ShakeMap's station lists, from which these files are made.
STATION_DATA = Layout(
    "OpenQuake station",
    {
        "station": "STATION_ID | STATION_NAME",
        "station_type": "STATION_TYPE",
        "lon": "LONGITUDE",
        "lat": "LATITUDE",
    },
    tuple(f"{pattern}_value" for pattern in BARE),
    _ENGINE,
    component="larger",
    spectra="pseudo",
)

#: Recognised by their headings; of two that match equally well, the earlier
PUBLIC = (ESM, GEM, NGA_WEST2, NGA_WEST2_VERTICAL, NGA_SUB, EGSIM, GMPROCESS, STATION_DATA)

#: NIED's three tables. The headings are from other people's readers; no real copy was tried.
NIED_RECORDS = Layout(
    "NIED",
    {
        "event": "eq_source_id",
        "station": "site_id",
        "rrup": "fault_dist",
        "JMA": "sindo",
        "shortest_usable_period": "lower_period",
        "longest_usable_period": "upper_period",
    },
    (
        r"(?P<family>maxacc|maxvel)(?P<suffix>rd050|rd100)",
        r"rsacc(?P<suffix>rd050|rd100)d005t(?P<centiseconds>\d{4})",
    ),
    _CGS,
    {"maxacc": "PGA", "maxvel": "PGV", "rd050": "rotd50", "rd100": "rotd100"},
)
NIED_SOURCES = Layout(
    "NIED",
    {
        "event": "eq_source_id",
        "date": "jem_origin_time",
        "hypo_lon": "jem_lon",
        "hypo_lat": "jem_lat",
        "hypo_depth": "jem_depth",
        "rake": "rake1",
        "earthquake_type": "eq_location_type_id",
        "segment": "segment_idx",
    },
)
NIED_SITES = Layout(
    "NIED",
    {
        "station": "siteid2",
        "site_code": "site_code",
        "vs30": "vs30 | avs30",
        "z1pt4": "d1400",
        # The sensor's depth cannot tell a borehole: at the surface it runs from -110 to 126 m.
        "installation": "installation_situation_id",
    },
)
