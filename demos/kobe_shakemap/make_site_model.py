"""Write site_model.csv: land sites whose invented Vs30 rises with distance from the coast."""

from pathlib import Path

import numpy as np
import shapely
from openquake.commonlib.readinput import read_countries_df


def main() -> None:
    countries = read_countries_df()
    [japan] = countries["geom"][countries["code"] == "JPN"]
    lons, lats = np.meshgrid(np.arange(134.4, 135.8, 0.02), np.arange(34.1, 35.1, 0.02))
    points = shapely.points(lons.ravel(), lats.ravel())
    on_land = points[shapely.contains(japan, points)]
    vs30 = np.minimum(150 + 2500 * shapely.distance(japan.boundary, on_land), 900)
    table = np.column_stack([shapely.get_coordinates(on_land), vs30])
    path = Path(__file__).with_name("site_model.csv")
    np.savetxt(path, table, "%.2f,%.2f,%.0f", header="lon,lat,vs30", comments="")


if __name__ == "__main__":
    main()
