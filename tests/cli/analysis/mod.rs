//! The commands that analyse reads. Most tests use the two accounts of `small_utility`, whose
//! bills can be worked out in one's head.

mod compare;
mod project;
mod reconcile;
mod small_utility;
mod tabulate;
