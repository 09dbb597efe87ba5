//! An experiment asks how one test ends with some delays. This packs many of them into few runs.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::suite::Suite;
use crate::protocol::{COMMAND, Launch, Pace, Scope};
use crate::run::{DateSetting, Detail, PlannedDelay, Work};

#[derive(Clone, Debug, Default)]
pub struct Experiment {
    pub subject: Scope,
    /// What runs, with all that is in it. [`COMMAND`] stands for every file.
    pub selected: BTreeSet<Scope>,
    pub delays: Vec<PlannedDelay>,
    pub work: Rc<[Work]>,
    pub date: Option<DateSetting>,
    pub conditions: Conditions,
    pub detail: Detail,
    pub sharing: Sharing,
    /// Whether a concurrent test is to have its loop to itself, if nothing else is selected.
    pub is_serial: bool,
}

/// What all the experiments of one run must agree on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conditions {
    /// Whether to run the user's whole command, and not only the test runner in it.
    pub needs_command: bool,
    pub is_plain: bool,
    pub pace: Pace,
    pub seed: Seed,
    /// Whether to wait much longer than usual before taking the run for endless.
    pub is_patient: bool,
    /// Whether to give up soon, because the run may wait on the real clock for any length of time.
    pub is_trial: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Seed {
    #[default]
    Usual,
    Fixed(u32),
    /// A test that names its files with `Math.random` can trip over those of the run before.
    New,
    NewWithOtherDate,
}

/// With what an experiment can share a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sharing {
    #[default]
    OtherTests,
    OtherFiles,
    Nothing,
}

/// The experiments of one run.
pub struct Batch {
    /// Indices into the list that was packed.
    pub members: Vec<usize>,
    pub launch: Option<Arc<Launch>>,
    pub files: BTreeSet<Scope>,
}

impl Experiment {
    pub fn with_other_seed(mut self) -> Self {
        self.conditions.seed = Seed::NewWithOtherDate;
        self
    }

    pub fn on_plain_node(mut self) -> Self {
        (self.conditions.is_plain, self.conditions.is_trial) = (true, true);
        // The library is not there to apply these, and they would keep tests from sharing the run.
        (self.conditions.pace, self.conditions.seed) = Default::default();
        Self { work: Rc::default(), is_serial: false, ..self }
    }

    /// Whether nothing but its subject is selected.
    pub fn is_alone(&self) -> bool {
        self.selected.iter().eq([&self.subject])
    }

    /// Several tests that are selected together always overlap as they do for the user.
    pub fn runs_serially(&self) -> bool {
        self.is_serial && self.is_alone()
    }

    /// What the experiments of a run must agree on about the date. A date that is set for one test
    /// stays for the tests after it.
    fn date_of_run(&self) -> Option<Option<DateSetting>> {
        self.date.map(|date| (date.at == COMMAND).then_some(date))
    }

    fn files(&self, suite: &Suite) -> BTreeSet<Scope> {
        self.selected.iter().map(|&id| suite.file_of(id)).collect()
    }

    /// `None` stands for the user's command.
    fn launch(&self, suite: &Suite) -> Option<Arc<Launch>> {
        let ids = self.selected.iter().chain([&self.subject]).filter(|&&id| id != COMMAND);
        let mut launches = ids.map(|id| suite.subjects[id].launch.as_ref());
        let first = launches.next()??;
        let is_only = launches.all(|other| other.is_some_and(|other| Arc::ptr_eq(first, other)));
        (is_only && !self.conditions.needs_command).then(|| Arc::clone(first))
    }

    /// Given that the two touch the same file.
    fn can_share_file(&self, other: &Self) -> bool {
        let is_same = (&self.selected, &self.delays, &self.work, self.date)
            == (&other.selected, &other.delays, &other.work, other.date);
        self.subject != other.subject
            && self.runs_serially() == other.runs_serially()
            && (self.sharing.max(other.sharing) == Sharing::OtherTests || is_same)
    }
}

fn overlap(one: &BTreeSet<Scope>, other: &BTreeSet<Scope>) -> bool {
    one.contains(&COMMAND) || other.contains(&COMMAND) || !one.is_disjoint(other)
}

/// Returns waves of at most `lanes` runs. The runs of a wave have no file in common, so they can be
/// made side by side.
pub fn pack(experiments: &[Experiment], suite: &Suite, lanes: usize) -> Vec<Vec<Batch>> {
    let files = Vec::from_iter(experiments.iter().map(|experiment| experiment.files(suite)));
    let mut batches = Vec::<Batch>::new();
    for (index, experiment) in experiments.iter().enumerate() {
        let launch = experiment.launch(suite);
        let has_room = |batch: &&mut Batch| {
            let first = &experiments[batch.members[0]];
            let fits_beside = |&other: &usize| {
                experiment.can_share_file(&experiments[other])
                    || !overlap(&files[index], &files[other])
            };
            first.conditions == experiment.conditions
                && first.date_of_run() == experiment.date_of_run()
                && first.sharing.max(experiment.sharing) != Sharing::Nothing
                && batch.launch.as_ref().map(Arc::as_ptr) == launch.as_ref().map(Arc::as_ptr)
                && (!overlap(&batch.files, &files[index]) || batch.members.iter().all(fits_beside))
        };
        match batches.iter_mut().find(has_room) {
            Some(batch) => {
                batch.members.push(index);
                batch.files.extend(&files[index]);
            }
            None => {
                batches.push(Batch { members: vec![index], launch, files: files[index].clone() })
            }
        }
    }

    let mut waves = Vec::<Vec<Batch>>::new();
    for batch in batches.into_iter().flat_map(|batch| divide(batch, &files, suite, lanes)) {
        // Where the command is one test, there are several lanes only if the user has asked for them.
        let fits_beside = |other: &Batch| {
            let is_same_runner = batch.launch.is_some() && batch.launch == other.launch;
            !suite.has_tests || (is_same_runner && !overlap(&batch.files, &other.files))
        };
        match waves.iter_mut().find(|wave| wave.len() < lanes && wave.iter().all(fits_beside)) {
            Some(wave) => wave.push(batch),
            None => waves.push(vec![batch]),
        }
    }
    waves
}

/// Shares a batch's files out among the lanes, the longest first.
fn divide(batch: Batch, files: &[BTreeSet<Scope>], suite: &Suite, lanes: usize) -> Vec<Batch> {
    let spans_files = batch.members.iter().any(|&member| files[member].len() != 1);
    if spans_files || batch.launch.is_none() || batch.files.contains(&COMMAND) {
        return vec![batch];
    }
    let mut shares =
        vec![(std::time::Duration::ZERO, BTreeSet::new()); lanes.min(batch.files.len())];
    let mut by_time =
        Vec::from_iter(batch.files.iter().map(|&file| (suite.test(file).real_time, file)));
    by_time.sort();
    for (time, file) in by_time.into_iter().rev() {
        if let Some(lightest) = shares.iter_mut().min_by_key(|(total, own)| (*total, own.len())) {
            lightest.0 += time;
            lightest.1.insert(file);
        }
    }
    let to_batch = |(_, own): (_, BTreeSet<Scope>)| {
        let members = batch.members.iter().copied().filter(|&member| files[member].is_subset(&own));
        Batch { members: members.collect(), launch: batch.launch.clone(), files: own }
    };
    shares.into_iter().map(to_batch).collect()
}
