//! The program as its users meet it: real processes, files and sockets.

mod faults;
mod geometry;
mod inputs;
mod layering;
mod local;
mod long_tasks;
mod manual;
mod namespaces;
mod oracle;
mod ranking;
mod report;
mod saved_files;
mod security;
mod service;
mod slurm;
mod storage;
mod sweep;
