//! Input files as people save them. However the two reads of `clean` are saved, they give the same
//! bills. A file that is ambiguous, damaged or too large is refused in clear words.

mod clean;
mod damage;
mod folders;
mod layout;
mod limits;
#[cfg(target_os = "linux")]
mod parquet_limits;
mod parquet_types;
mod sources;
mod text;
