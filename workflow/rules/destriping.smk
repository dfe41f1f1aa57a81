# Wang et al. (2016): stochastic destriping, on the user's files or on simulated months.

DESTRIPING_MB = series_mb(settings.destriping.max_degree)
DESTRIPING_FULL_MATRICES = bool(settings.level2 and settings.normals)


rule compute_destriping:
    """Separate signal and stripes under the published model and the learnt ones."""
    input:
        anomalies=solutions(settings.destriping.max_degree),
    output:
        grids=directory(results("destriping/grids.zarr")),
        comparison=results("destriping/comparison.csv"),
        table1=results("destriping/table1.csv"),
        variants=results("destriping/variants.csv"),
        regions=results("destriping/regions.csv"),
        results=results("destriping/work/results.pickle"),
    log:
        log_file("compute_destriping"),
    benchmark:
        benchmark_file("compute_destriping")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **costs(
            memory_mb=800
            + 90 * DESTRIPING_MB
            + EPOCHS / settings.destriping.grid_step**2
            + 1000 * settings.destriping.dense_memory_gb * DESTRIPING_FULL_MATRICES,
            seconds=12 + 4 * DESTRIPING_MB + 40 * EPOCHS * DESTRIPING_FULL_MATRICES,
        ),
    params:
        task(
            "compute_destriping",
            "seed",
            "level2",
            "love_numbers",
            "normals",
            "regions",
            "region_name_field",
            "destriping",
        ),
    script:
        "../../scripts/compute_destriping.py"


rule draw_destriping:
    """Draw Figures 1 to 11, and those of the learnt models."""
    input:
        results=rules.compute_destriping.output.results,
    output:
        figures=directory(results("destriping/figures")),
    log:
        log_file("draw_destriping"),
    benchmark:
        benchmark_file("draw_destriping")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **costs(memory_mb=600 + 30 * DESTRIPING_MB, seconds=15),
    params:
        task("draw_destriping", "regions", "destriping.model"),
    script:
        "../../scripts/draw_destriping.py"


target(
    "destriping",
    rules.compute_destriping.output,
    rules.draw_destriping.output,
    ensemble=None if settings.level2 else rules.compute_destriping.output.comparison,
)
