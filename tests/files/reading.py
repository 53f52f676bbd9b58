"""Shared by the tests of the readers."""

from types import SimpleNamespace

from oq_japan_gmpe.files.flatfile import Request, read_parts
from oq_japan_gmpe.files.flatfile.inputs import warn_of_repeats
from oq_japan_gmpe.files.flatfile.motion import require_credible
from oq_japan_gmpe.files.flatfile.table import joined
from oq_japan_gmpe.hazard.places import hazard_sites, settled
from oq_japan_gmpe.notes import recording
from oq_japan_gmpe.sites.request import SiteRequest


@recording()
def read_flatfile(path, imts=None, extra=()):
    """With nothing filled in or selected. Any impossible value is an error."""
    table = joined(list(read_parts(path, Request(imts, extra))))
    table.require_sound(table.frame)
    require_credible(table, table.frame)
    warn_of_repeats(table)
    return table


def sites_of(needed=("vs30",), **request):
    """The site table of a hazard run whose models need these parameters."""
    models = [
        SimpleNamespace(
            gsim=SimpleNamespace(REQUIRES_SITES_PARAMETERS=needed, requires=lambda: needed)
        )
    ]
    return hazard_sites(settled(SiteRequest(**request)), models)
