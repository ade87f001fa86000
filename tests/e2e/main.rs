//! The program as its users meet it: real processes, files and sockets.

mod apparatus;
mod cad;
mod faults;
mod folders;
mod geometry;
mod inputs;
mod layering;
mod local;
mod long_tasks;
mod manual;
mod namespaces;
mod oracle;
mod poison;
mod ranking;
mod report;
mod saved_files;
mod security;
mod service;
mod sharing;
mod slurm;
mod space;
mod storage;
mod sweep;
