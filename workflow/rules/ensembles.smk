# With `seeds`, every rule also serves each member, through the wildcard in `results()`.


rule pool_ensemble:
    """Pool a closed loop's figures over the seeds."""
    input:
        tables=lambda wildcards: plan.member_tables(wildcards.study),
    output:
        table=results("{study}/ensemble.csv", member=False),
    log:
        log_file("pool_ensemble_{study}", member=False),
    benchmark:
        benchmark_file("pool_ensemble_{study}", member=False)
    wildcard_constraints:
        study="|".join(STUDIES),
    conda:
        ENVIRONMENT
    threads: 1
    localrule: True
    resources:
        **costs(memory_mb=150 + 0.2 * len(settings.seeds), seconds=2 + 0.02 * len(settings.seeds)),
    params:
        task("pool_ensemble", "seeds"),
    script:
        "../../scripts/pool_ensemble.py"
