"""The `omission` section."""

from typing import Literal, Self

from pydantic import Field, model_validator

from graceflow.base.errors import GraceflowError
from graceflow.config.fields import InputPath, Section
from graceflow.covariance.domains import MOST_OMITTED_DEGREE, Domains


class OmissionSettings(Section):
    """Complete models with omission errors (Schuh et al.)."""

    draws: int = Field(400, ge=2, le=1_000_000, description="Random fields in each Monte-Carlo test")
    draw_degree: int = Field(360, ge=182, le=1000, description="Last degree of those fields")
    model: InputPath | None = Field(
        None,
        description="Your own model: a coefficient file with sigmas, or SINEX. The keys below concern it",
    )
    quantity: Literal["geoid_height", "gravity_anomaly", "water_height"] = Field(
        "geoid_height", description="`geoid_height`, `gravity_anomaly` or `water_height`"
    )
    points: InputPath | None = Field(
        None, description="Table of `lat`, `lon` and, if wanted, `name`. Without it, the means over `regions`"
    )
    background: Literal["kaula", "tscherning_rapp", "fitted", "table"] = Field(
        "kaula", description="`kaula`, `tscherning_rapp`, `fitted` (a power law) or `table`"
    )
    degree_variances: InputPath | None = Field(
        None, description="For `table`: the columns `degree` and `variance`, of Stokes coefficients"
    )
    reference: InputPath | None = Field(
        None, description="For `fitted`: a field to take from the model first, as the mean from a month"
    )
    transition: tuple[int, int] | None = Field(
        None, description="First and last degree in which the background is a prior on the model"
    )
    omitted_from: int | None = Field(
        None, ge=3, description="First omitted degree; by default the one after the transition or the model"
    )
    omitted_to: int | None = Field(
        None, ge=3, le=MOST_OMITTED_DEGREE, description="Last omitted degree; by default there is no end"
    )

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        if (self.background == "table") != (self.degree_variances is not None):
            raise ValueError("`background: table` and `degree_variances` go together. Set both or neither.")
        if self.reference is not None and self.background != "fitted":
            raise ValueError("`reference` is only for `background: fitted`. Set that too, or leave it out.")
        unused = [
            key for key, field in type(self).model_fields.items() if getattr(self, key) != field.default
        ]
        if self.model is None and (unused := [key for key in unused if not key.startswith("draw")]):
            raise ValueError(f"`{unused[0]}` concerns your own model. Name its file in `omission.model`.")
        try:
            # The model's degree is not known yet; the lowest that there can be stands in for it.
            Domains.from_parts(2, self.transition, self.omitted_from, self.omitted_to)
        except GraceflowError as error:
            raise ValueError(str(error)) from None
        return self
