//! The types that a plan is made of.

pub mod cell_run;
pub mod example;
pub mod expected;
pub mod file_step;
pub mod group_id;
pub mod plan;
pub mod skip_reason;
