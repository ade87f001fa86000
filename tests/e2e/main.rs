//! The program as its users meet it: real processes, files and sockets.

mod faults;
mod local;
mod manual;
mod namespaces;
mod security;
mod service;
mod slurm;
mod storage;
mod sweep;
