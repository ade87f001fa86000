//! The program as its users meet it: real processes, files and sockets.

mod local;
