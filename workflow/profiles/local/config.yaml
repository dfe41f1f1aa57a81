# `graceflow run` always applies this profile, below any that the user names.

# The workflow locks the results folder itself, with a lock that ends with its process.
# Snakemake's own lock would outlive a killed run.
nolock: true
rerun-incomplete: true
# The default scheduler starts a solver for every choice among a handful of jobs.
scheduler: greedy
# Leaves out twenty lines about the machine at every start.
quiet: host
