//! The engine's side of loading code. What a specifier means is decided in `lib/internal/modules/`.

pub(super) mod compile;
pub(super) mod files;
pub(super) mod linking;
