//! Has the project's own pytest say what there is to check.
//!
//! Imitating `conftest.py` would have no end, so docheck runs the user's pytest with a plugin of
//! its own, which is in `worker/pytest_host`.

pub mod collecting;
pub mod setup;
