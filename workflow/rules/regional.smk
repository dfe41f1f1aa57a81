# The regional Kalman filter (Wöhnke et al. 2024): a closed loop, or the real months where `level2` is set.

REGIONAL_KEYS = (
    ("level2", "love_numbers") if settings.level2 else ("level2", "seed", "truth", "truth_components")
)


rule solve_regional:
    """Filter and smooth the region's series, alone and with ground stations."""
    input:
        anomalies=solutions(settings.regional.max_degree) if settings.level2 else [],
    output:
        grids=directory(results("regional/grids.zarr")),
        comparison=results("regional/comparison.csv"),
        means=results("regional/area_mean.csv"),
        stations=results("regional/stations.csv"),
        outcome=results("regional/work/outcome.pickle"),
    params:
        task("solve_regional", "regional", "normals", "region_name_field", *REGIONAL_KEYS),
    log:
        log_file("solve_regional"),
    benchmark:
        benchmark_file("solve_regional")
    threads: 2
    resources:
        **costs(
            # The size of a user's area is not known until its outline is read, so its limit is reserved.
            memory_mb=(
                1000 * settings.regional.memory_gb
                if settings.regional.area or settings.regional.area_name or settings.regional.box
                else 400 + 900 * max(1, (settings.regional.level / 30) ** 4, settings.regional.grid_step**-2)
            )
            + (1500 if settings.normals else 0),
            seconds=60 * max(1, settings.regional.level / 30) ** 6 + (40 if settings.normals else 0),
        ),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/solve_regional.py"


rule draw_regional:
    """Draw the study's figures."""
    input:
        outcome=rules.solve_regional.output.outcome,
    output:
        figures=directory(results("regional/figures")),
    params:
        task("draw_regional", "level2"),
    log:
        log_file("draw_regional"),
    benchmark:
        benchmark_file("draw_regional")
    threads: 1
    resources:
        **costs(memory_mb=600, seconds=10),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/draw_regional.py"


target(
    "regional",
    rules.solve_regional.output,
    rules.draw_regional.output,
    ensemble=None if settings.level2 else rules.solve_regional.output.comparison,
)
