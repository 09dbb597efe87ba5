//! How wide text may be.

const WHEN_PIPED: usize = 120;

pub(super) fn width() -> usize {
    let of_terminal =
        rustix::termios::tcgetwinsize(rustix::stdio::stdout()).ok().map(|size| size.ws_col.into());
    let asked_for = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    asked_for.or(of_terminal).filter(|&width| width > 0).unwrap_or(WHEN_PIPED)
}
