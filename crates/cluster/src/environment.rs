//! Which of this process's variables Slurm's commands must not see.

/// Of those that start with `SLURM_`, these say how to reach Slurm. The rest describe a job that this process runs inside, and
/// a worker would take them for its own.
const OF_THE_SITE: [&str; 4] = ["SLURM_CONF", "SLURM_JWT", "SLURM_SACK", "SLURM_CLUSTERS"];

/// Defaults with which `sbatch` would not start one worker that logs where it should, and return. The others, such as an
/// account or a partition, are the user's or the site's choice.
const UNUSABLE: [&str; 9] =
    ["ARRAY_INX", "DEBUG", "ERROR", "INPUT", "JOB_NAME", "OPEN_MODE", "OUTPUT", "SIGNAL", "WAIT"];

/// `has_memory` tells whether the job's memory is given as an option, which a default of another kind would clash with.
pub(crate) fn is_hidden(name: &str, program: &str, has_memory: bool) -> bool {
    match name.split_once('_') {
        // They would hide jobs, or keep them from being cancelled.
        Some(("SQUEUE" | "SCANCEL", _)) => true,
        Some(("SLURM", "CLUSTERS")) => program != "sbatch",
        Some(("SLURM", _)) => !OF_THE_SITE.iter().any(|start| name.starts_with(start)),
        Some(("SBATCH", option)) => {
            UNUSABLE.contains(&option) || (has_memory && option.starts_with("MEM_PER_"))
        }
        _ => false,
    }
}
