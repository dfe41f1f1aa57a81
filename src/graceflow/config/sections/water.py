"""The `water` section."""

from pydantic import Field

from graceflow.config.fields import Section


class WaterSettings(Section):
    """Water storage from monthly solutions."""

    netcdf: bool = Field(False, description="Also write the grids as CF netCDF, to water/grids.nc")
    icgem: bool = Field(
        False, description="Also write the filtered anomalies as ICGEM files, to water/coefficients/"
    )
