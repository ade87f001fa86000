#!/bin/sh
# Runs the coordinator itself as a small job, so that nothing depends on the login node. It submits
# the worker jobs. At its time limit it requeues itself, and then resumes.
#
#   sbatch run.sbatch STUDY... --nodes 8 [other options of `incept run`]
#
#SBATCH --job-name=incept-run
#SBATCH --output=incept-run-%j.log
#SBATCH --open-mode=append
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue

# Slurm's warning of the time limit reaches only this shell.
incept run --slurm "$@" &
run=$!
is_out_of_time=false
trap 'is_out_of_time=true; kill -TERM "$run"' USR1
trap 'kill -TERM "$run"' TERM

# A signal ends a wait early.
wait "$run"
status=$?
while kill -0 "$run" 2>/dev/null; do
    wait "$run"
    status=$?
done
if $is_out_of_time && [ "$status" -gt 128 ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
