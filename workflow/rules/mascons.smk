# Mascons constrained in space and time (Sabaka et al. 2010).

MASCON_MILLIONS = 0.0413 / settings.mascons.cell_deg**2 * settings.mascons.intervals
MASCON_MATRIX_MB = 8e-6 * (settings.mascons.max_degree + 1) ** 4


rule solve_mascons:
    """Simulate range rates, solve the paper's variants, and test the error bars of mascons from months."""
    output:
        solutions=directory(results("mascons/solutions.zarr")),
        table1=results("mascons/table1.csv"),
        table2=results("mascons/table2.csv"),
        comparison=results("mascons/comparison.csv"),
        outcome=results("mascons/work/outcome.pickle"),
    log:
        log_file("solve_mascons"),
    benchmark:
        benchmark_file("solve_mascons")
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **costs(
            memory_mb=600 + 250 * MASCON_MILLIONS + 2 * MASCON_MATRIX_MB,
            seconds=20 + 110 * MASCON_MILLIONS + 0.1 * MASCON_MATRIX_MB,
        ),
    params:
        task("solve_mascons", "seed", "truth", "truth_components", "mascons"),
    script:
        "../../scripts/solve_mascons.py"


rule draw_mascons:
    """Draw the study's figures."""
    input:
        outcome=rules.solve_mascons.output.outcome,
    output:
        figures=directory(results("mascons/figures")),
        table1=results("mascons/table1.txt"),
        table2=results("mascons/table2.txt"),
    log:
        log_file("draw_mascons"),
    benchmark:
        benchmark_file("draw_mascons")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **costs(memory_mb=500 + 150 * MASCON_MILLIONS, seconds=12),
    params:
        task("draw_mascons", "seed"),
    script:
        "../../scripts/draw_mascons.py"


target(
    "mascons",
    rules.solve_mascons.output,
    rules.draw_mascons.output,
    ensemble=rules.solve_mascons.output.comparison,
)
