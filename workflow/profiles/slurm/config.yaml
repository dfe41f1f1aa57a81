# graceflow run --profile slurm
# A site's own choices go on the command line, or in a second --profile:
#     --default-resources slurm_account=geodesy slurm_partition=short

executor: slurm
# Slurm jobs in the queue at one time.
jobs: 100
# The widest that one Slurm job may be. Beyond that, the members of a group run one after another.
cores: 4
# Only the report and the pooling of ensembles run on the submitting node.
local-cores: 1
# Each retry doubles a job's memory and time limit.
retries: 2
# One failed seed or study should not cost the night.
keep-going: true
# Seconds that a shared file system may take to show a finished file.
latency-wait: 60
rerun-incomplete: true
