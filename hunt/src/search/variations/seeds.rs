//! Which tests depend on `Math.random`.

use crate::protocol::{Scope, Site};
use crate::search::owners::is_runners;
use crate::search::suite::Suite;

/// So many seeds miss a flake of one in twenty in less than one hunt of a hundred.
pub const ROUNDS: u32 = 100;
/// Many a library draws a number as it loads. Few of those seed a generator with it.
const ROUNDS_FOR_A_LIBRARY: u32 = 2;

/// How many other seeds to try on the test `id`.
pub fn wanted_by(id: Scope, suite: &Suite) -> u32 {
    let run = &suite.subjects[&id].first_run;
    let sites_in = |scope| {
        let draws = run.results.activities.get(&scope).into_iter().flat_map(|it| &it.draws);
        draws.filter_map(|&site| run.log.site(site)).filter(|site| !is_runners(site))
    };
    let is_users = |site: &Site| site.user.first() == Some(&site.caller);
    let around = Vec::from_iter(suite.lineage(id).skip(1).flat_map(sites_in));
    match around[..] {
        _ if sites_in(id).next().is_some() || around.iter().copied().any(is_users) => ROUNDS,
        [] => 0,
        _ => ROUNDS_FOR_A_LIBRARY,
    }
}
