#!/bin/sh
# Adds workers to a lasting coordinator. Each ends after five idle minutes.
#
#   sbatch --array=1-8 --cpus-per-task=16 worker.sbatch results/access.toml
#
#SBATCH --job-name=incept-worker
#SBATCH --output=incept-worker-%j.log
#SBATCH --open-mode=append
#SBATCH --nodes=1
#SBATCH --time=4:00:00
#SBATCH --signal=B:TERM@30
#SBATCH --requeue

# The warning of the time limit reaches only this shell, so the worker takes its place.
exec incept worker --access "${1:?give the access file}" --idle-timeout 300
