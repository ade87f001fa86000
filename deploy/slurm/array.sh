#!/bin/sh
# Solves a study as a job array, for sites whose nodes cannot reach a coordinator. One more job then
# merges the shards into OUT, and names any missing points in OUT/slurm-logs/report.log.
# Run again, it resumes, also with another number of shards. Slurm allows about 1000 shards by default.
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

# A fault in the study shows now, and not in every shard.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
incept check --svg "$scratch/study.svg" -- "$INCEPT_STUDY" >"$scratch/log" 2>&1 || {
    status=$?
    cat "$scratch/log" >&2
    exit "$status"
}

# The shards would take the variables of a job that this runs inside for their own, and these defaults do not suit an array.
for name in $(env | sed -n 's/^\(SLURM_[A-Z0-9_]*\)=.*/\1/p'); do
    case $name in SLURM_CONF* | SLURM_JWT | SLURM_SACK* | SLURM_CLUSTERS) ;; *) unset "$name" ;; esac
done
unset SBATCH_ARRAY_INX SBATCH_WAIT SBATCH_ERROR SBATCH_INPUT SBATCH_EXPORT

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
# A job can wait only for one on its own cluster.
case $array in *';'*) set -- "$@" "--clusters=${array#*;}" ;; esac
report=$(sbatch --parsable --job-name=incept-report --output="$logs/report.log" "$@" \
    --cpus-per-task=1 --dependency="afterany:${array%;*}" <<'JOB'
#!/bin/sh
exec incept report "$INCEPT_OUT"/shards/* --study "$INCEPT_STUDY" --out "$INCEPT_OUT"
JOB
)
echo "Submitted the shards as job ${array%;*}, and their merge as job ${report%;*}"
