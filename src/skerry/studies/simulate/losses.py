"""What each loss leaves of the sunlight on a design's modules."""

from collections import defaultdict

from skerry.common.arrays import Ints
from skerry.common.errors import Notes
from skerry.model.build import Model
from skerry.model.kinds.pv import kw_after_each_loss

_MODELLED = ("sunlight", "reflection", "heat", "dirt")


def pv_kwh_after(model: Model, counts: Ints) -> dict[str, float]:
    """Return the modules' energy after each loss, in the hardest year.

    A module whose output is given starts with that.
    """
    project, sums = model.project, defaultdict[str, float](float)
    for column, part in model.columns_of(project.pv).items():
        if count := int(counts[column]):
            option = model.options[column]
            new_kw = model.outputs.option_kw(project, option, Notes())
            steps_kw = dict.fromkeys(_MODELLED, new_kw)
            if part.output is None:
                as_set = part.model_copy(update=dict(option.part))
                steps_kw = kw_after_each_loss(as_set, project, model.inputs, option.series)
            steps_kw |= {
                "snow": new_kw,
                "ageing": new_kw * model.stages[-1].age.part_shares[column],
            }
            for key, unit_kw in (
                steps_kw | {"controller": model.system.sources[column].output_kw}
            ).items():
                sums[key] += count * model.kwh_per_year(unit_kw.clip(min=0))
    return dict(sums)
