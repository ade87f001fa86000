#!/bin/sh
# Solves a study as a job array, for sites whose nodes cannot reach a coordinator. One more job then
# merges the shards into OUT, and names any missing points in OUT/slurm-logs/report.log.
# Run again, it resumes. Slurm allows about 1000 shards by default.
#
#   array.sh STUDY OUT SHARDS [SBATCH OPTION]...
set -eu
usage() {
    echo "usage: array.sh STUDY OUT SHARDS [SBATCH OPTION]..." >&2
    exit 2
}
[ $# -ge 3 ] || usage
case $3 in '' | 0* | *[!0-9]*) usage ;; esac
export INCEPT_STUDY="$1" INCEPT_OUT="$2" INCEPT_SHARDS="$3"
shift 3

# Slurm fails a job whose log folder is missing, and reads % in its name as a pattern.
mkdir -p -- "$INCEPT_OUT/slurm-logs"
logs=$(printf '%s/slurm-logs' "$INCEPT_OUT" | sed 's/%/%%/g')

array=$(sbatch --parsable --job-name=incept-shard --array="0-$((INCEPT_SHARDS - 1))" --nodes=1 --requeue \
    --signal=B:TERM@30 --output="$logs/shard-%a.log" --open-mode=append "$@" <<'JOB'
#!/bin/sh
exec incept run "$INCEPT_STUDY" --shard "$SLURM_ARRAY_TASK_ID/$INCEPT_SHARDS" \
    --out "$INCEPT_OUT/shards/$SLURM_ARRAY_TASK_ID"
JOB
)
report=$(sbatch --parsable --job-name=incept-report --output="$logs/report.log" "$@" \
    --cpus-per-task=1 --dependency="afterany:${array%;*}" <<'JOB'
#!/bin/sh
exec incept report "$INCEPT_OUT"/shards/* --out "$INCEPT_OUT"
JOB
)
echo "Submitted the shards as job ${array%;*}, and their merge as job ${report%;*}"
