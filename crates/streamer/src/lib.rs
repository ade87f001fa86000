//! Gases, field lines and the streamer inception criterion. Internal to incept.
