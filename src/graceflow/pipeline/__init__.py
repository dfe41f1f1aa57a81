"""What joins the library to Snakemake: tasks, jobs, their records, ensembles and recovery from faults."""
