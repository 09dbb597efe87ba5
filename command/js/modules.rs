//! The engine's side of loading code. Specifiers are resolved in `lib/node/internal/modules/`.

pub(super) mod compile;
pub(super) mod disk;
pub(super) mod files;
pub(super) mod linking;
