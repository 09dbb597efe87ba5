use super::Exports;
use crate::js::Result;

pub(super) fn define(_: &Exports) -> Result {
    Ok(())
}
