"""Turns each source into one array: kW per unit at each step."""

import numpy as np

from skerry.arrays import Floats
from skerry.errors import Notes
from skerry.project.parts import Pv, Wind
from skerry.project.schema import Project, location_of, sources_of
from skerry.readers.series import Series
from skerry.readers.weather import Weather
from skerry.studies.inputs import Inputs
from skerry.studies.plausibility import check_peak_output
from skerry.studies.pv_output import Sunshine
from skerry.studies.turbine_output import wind_output_kw


def unit_outputs_kw(project: Project, inputs: Inputs, notes: Notes) -> Floats:
    """By step and source."""
    sources = sources_of(project)
    outputs_kw = np.zeros((inputs.timeline.steps, len(sources)))
    sunshine = Sunshine(inputs, notes)

    def on_axis(weather: Weather | None, values: Floats) -> Floats:
        assert weather is not None
        return inputs.axis.values_of(Series(weather.timeline, values, weather.places, ""), notes)

    for column, source in enumerate(sources):
        at = location_of(project, source)
        with notes.collecting():
            if source.output is not None:
                output_kw = inputs.series_kw[*at, "output"]
            elif isinstance(source, Pv):
                output_kw = on_axis(inputs.sun, sunshine.output_kw(source, at))
            else:
                assert isinstance(source, Wind)
                output_kw = on_axis(inputs.wind, wind_output_kw(source, at, inputs, notes))
            check_peak_output(project, source, output_kw, notes)
            outputs_kw[:, column] = output_kw
    return outputs_kw
