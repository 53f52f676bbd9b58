"""The engine's XML."""

from collections.abc import Iterable, Sequence

import numpy as np

_CORNERS = ("topLeft", "topRight", "bottomLeft", "bottomRight")


def nrml_document(lines: Iterable[str]) -> str:
    """A whole file around these lines."""
    body = "".join(f"  {line}\n" for line in lines)
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        f'<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">\n{body}</nrml>\n'
    )


def plane_xml(strike: float, dip: float, corners: Iterable[Sequence[float]]) -> list[str]:
    """A plane, from the longitude, latitude and depth of its top and then its bottom corners."""
    return [
        f'<planarSurface strike="{strike}" dip="{dip}">',
        *(
            f'  <{tag} lon="{x:.8f}" lat="{y:.8f}" depth="{max(z, 0):.6f}"/>'
            for tag, (x, y, z) in zip(_CORNERS, corners, strict=True)
        ),
        "</planarSurface>",
    ]


def cloud_xml(points: np.ndarray) -> list[str]:
    """A surface of points, from rows of longitude, latitude and depth."""
    return [
        '<griddedSurface xmlns:gml="http://www.opengis.net/gml"><gml:posList>',
        *(f"  {x} {y} {z}" for x, y, z in points.tolist()),
        "</gml:posList></griddedSurface>",
    ]


def rupture_xml(
    kind: str, mag: float, rake: float, hypocentre: Sequence[float], surfaces: Iterable[str]
) -> bytes:
    """The whole file of a ``singlePlaneRupture``, or of another kind."""
    lines = [
        f"<magnitude>{mag}</magnitude>",
        f"<rake>{rake}</rake>",
        '<hypocenter lon="{}" lat="{}" depth="{}"/>'.format(*hypocentre),
        *surfaces,
    ]
    return nrml_document([f"<{kind}>", *(f"  {line}" for line in lines), f"</{kind}>"]).encode()


def edges_xml(top: np.ndarray, bottom: np.ndarray) -> list[str]:
    """The surface between two edges, each given as rows of longitude, latitude and depth."""
    lines = ['<complexFaultGeometry xmlns:gml="http://www.opengis.net/gml">']
    for tag, edge in (("faultTopEdge", top), ("faultBottomEdge", bottom)):
        lines += [
            f"  <{tag}><gml:LineString><gml:posList>",
            *(f"    {x} {y} {z}" for x, y, z in edge.tolist()),
            f"  </gml:posList></gml:LineString></{tag}>",
        ]
    return [*lines, "</complexFaultGeometry>"]
