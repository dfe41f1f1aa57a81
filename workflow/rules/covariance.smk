# Boergens et al. (2020): months recovered from simulated tracking, the covariance model, and its tests.

from graceflow.pipeline.inputs import files_behind

TRACKED_MONTHS = len(files_behind(settings.truth, plan.folder)) or settings.covariance.months
TRACKED_SIZE = (settings.covariance.max_degree / 100) ** 2


rule track_mission:
    """Simulate range rates along the orbit, and recover a solution from each month of them."""
    output:
        anomalies=directory(results("covariance/solutions.zarr")),
    log:
        log_file("track_mission"),
    benchmark:
        benchmark_file("track_mission")
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **costs(memory_mb=500 + 2 * TRACKED_MONTHS, seconds=4 + TRACKED_MONTHS * (0.4 + 1.5 * TRACKED_SIZE)),
    params:
        task(
            "track_mission",
            "seed",
            "truth",
            "truth_components",
            "covariance.months",
            "covariance.max_degree",
        ),
    script:
        "../../scripts/track_mission.py"


rule examine_covariance:
    """Fit the covariance model to the filtered months, and test every error bar against the truth."""
    input:
        anomalies=rules.track_mission.output.anomalies,
    output:
        series=results("covariance/regions.csv"),
        comparison=results("covariance/comparison.csv"),
        tables=[results(f"covariance/{name}.csv") for name in ("table1", "table2", "validity", "tests")],
        captions=[results(f"covariance/{name}.txt") for name in ("table1", "table2", "validity", "tests")],
        corrections=results("covariance/leakage_corrections.csv"),
        model=directory(results("covariance/covariance_model.zarr")),
        basin_blocks=directory(results("covariance/basin_covariances.zarr")),
        cell_blocks=directory(results("covariance/cell_covariances.zarr")),
        findings=results("covariance/work/findings.pickle"),
    log:
        log_file("examine_covariance"),
    benchmark:
        benchmark_file("examine_covariance")
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **costs(memory_mb=1200 + 5 * TRACKED_MONTHS + 600 * TRACKED_SIZE, seconds=20 + 60 * TRACKED_SIZE),
    params:
        task("examine_covariance", "seed", "regions", "region_name_field", "covariance"),
    script:
        "../../scripts/examine_covariance.py"


rule draw_covariance:
    """The paper's nine figures, and the spectra of the models."""
    input:
        findings=rules.examine_covariance.output.findings,
    output:
        figures=directory(results("covariance/figures")),
    log:
        log_file("draw_covariance"),
    benchmark:
        benchmark_file("draw_covariance")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **costs(memory_mb=500, seconds=15),
    params:
        task("draw_covariance"),
    script:
        "../../scripts/draw_covariance.py"


target(
    "covariance",
    rules.examine_covariance.output,
    rules.draw_covariance.output,
    ensemble=rules.examine_covariance.output.comparison,
)
