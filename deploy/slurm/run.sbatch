#!/bin/sh
# Runs the coordinator itself as a small job, so that nothing depends on the login node. It submits
# the worker jobs. If Slurm requeues it, it resumes and finds them again.
#
#   sbatch run.sbatch STUDY... --nodes 8 [other options of `incept run`]
#
#SBATCH --job-name=incept-run
#SBATCH --output=incept-run-%j.log
#SBATCH --open-mode=append
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
exec incept run --slurm "$@"
