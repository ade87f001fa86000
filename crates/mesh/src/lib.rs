//! Curves, domains and graded triangle meshes. Internal to incept.
