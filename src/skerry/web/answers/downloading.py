"""Downloads weather for the page, in the background."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from skerry.readers.weather.download import PVGIS_LAST_YEAR, download_weather
from skerry.web.answers.job import Job


class Offer(NamedTuple):
    source: str
    years: tuple[int, int] | None  # without them, the source's own choice


class Downloaded(NamedTuple):
    name: str
    data: bytes


# The first is the default. One typical year would hide the bad ones.
OFFERS = {
    "NASA POWER, the latest ten years": Offer("nasa", None),
    "PVGIS, the latest ten years": Offer("pvgis", (PVGIS_LAST_YEAR - 9, PVGIS_LAST_YEAR)),
    "PVGIS, one typical year": Offer("pvgis", None),
}


def download(
    latitude: float, longitude: float, offer: Offer, server: str | None
) -> Job[Downloaded]:
    """Start a download. It writes nothing into the project, so it can be abandoned at any time."""

    def fetch(job: Job[Downloaded]) -> Downloaded:
        with TemporaryDirectory() as folder:
            path = Path(folder) / f"{offer.source}_{latitude:g}_{longitude:g}.csv"
            download_weather(
                latitude,
                longitude,
                path,
                source=offer.source,
                years=offer.years,
                server=server,
                progress=job.report,
            )
            return Downloaded(path.name, path.read_bytes())

    return Job(fetch)
