//! Curved finite elements of any order for electrostatics. Internal to incept.
