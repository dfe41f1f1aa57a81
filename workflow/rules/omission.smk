# Complete models with omission errors (Schuh et al.).


rule compute_omission:
    """Propagate the errors of the paper's two complete models, and test them by random draws."""
    output:
        table1=results("omission/table1.csv"),
        areas=results("omission/areas.csv"),
        comparison=results("omission/comparison.csv"),
        outcome=results("omission/work/outcome.pickle"),
    params:
        task("compute_omission", "seed", "omission.draws", "omission.draw_degree"),
    log:
        log_file("compute_omission"),
    benchmark:
        benchmark_file("compute_omission")
    threads: 1
    resources:
        **costs(
            memory_mb=700 + 5e-4 * settings.omission.draw_degree**2,
            seconds=10 + 6e-8 * settings.omission.draws * settings.omission.draw_degree**2,
        ),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/compute_omission.py"


rule complete_own_model:
    """Give a user's model its complete errors, at points or over regions."""
    output:
        sigmas=results("omission/own_model.csv"),
        store=directory(results("omission/own_model.zarr")),
        spectra=results("omission/work/own_spectra.pickle"),
    params:
        task("complete_own_model", "omission", "regions", "region_name_field"),
    log:
        log_file("complete_own_model"),
    benchmark:
        benchmark_file("complete_own_model")
    threads: 2
    resources:
        **costs(memory_mb=2500, seconds=120),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/complete_own_model.py"


rule draw_omission:
    """Draw the study's figures."""
    input:
        outcome=rules.compute_omission.output.outcome,
        spectra=rules.complete_own_model.output.spectra if settings.omission.model else [],
    output:
        figures=directory(results("omission/figures")),
        table1=results("omission/table1.txt"),
        areas=results("omission/areas.txt"),
    params:
        task("draw_omission", "omission.model"),
    log:
        log_file("draw_omission"),
    benchmark:
        benchmark_file("draw_omission")
    threads: 1
    resources:
        **costs(memory_mb=300, seconds=5),
    conda:
        ENVIRONMENT
    script:
        "../../scripts/draw_omission.py"


target(
    "omission",
    rules.compute_omission.output,
    rules.draw_omission.output,
    rules.complete_own_model.output if settings.omission.model else [],
    ensemble=rules.compute_omission.output.comparison,
)
