//! Makes sure that a failure comes from its variation, and finds the least one that shows it.

use std::rc::Rc;

use super::dates::{self, Occasion};
use super::{Variation, machine};
use crate::protocol::COMMAND;
use crate::report::Cause;
use crate::run::{DateSetting, Detail};
use crate::search::check::{Check, Conclusion, Evidence, Observation};
use crate::search::experiment::{Experiment, Sharing};

/// How many further plain runs tell how often a test fails there.
const PLAIN_RUNS: u32 = 2;
/// A slowdown is given to within this.
const STEP: f64 = 0.5;

impl Check<'_> {
    /// `is_stale` if the test has been given another context since the run in `evidence`.
    pub async fn judge_variation(
        self,
        variation: Variation,
        mut evidence: Evidence,
        is_stale: bool,
    ) -> Conclusion {
        if is_stale {
            let usual = self.in_context(&self.context);
            let varied = variation.apply(usual, self.suite(), self.options.slowdown);
            let Some(seen) = self.fails_in(&varied).await else { return Conclusion::Dismissed };
            evidence.run = seen.run;
        }
        match self.try_variation(variation, &evidence).await {
            Err(Conclusion::IsUnusualIn(_)) if is_stale => Conclusion::Unsteady,
            Ok(conclusion) | Err(conclusion) => conclusion,
        }
    }

    fn has_failed(&self, seen: &Observation) -> bool {
        seen.outcome.as_ref().is_some_and(|it| !it.ends_like(&self.usual))
    }

    async fn fails_in(&self, experiment: &Experiment) -> Option<Observation> {
        Some(self.observe(experiment.clone(), &[]).await).filter(|seen| self.has_failed(seen))
    }

    async fn try_variation(
        &self,
        variation: Variation,
        evidence: &Evidence,
    ) -> Result<Conclusion, Conclusion> {
        let suite = self.suite();
        let usual = self.in_context(&self.context);
        let varied = variation.apply(usual.clone(), suite, self.options.slowdown);
        let usual = Experiment { selected: varied.selected.clone(), ..usual };
        // Its log has to show when the test starts in its file, with no other test before it.
        let sharing = if variation.is_run_wide() { usual.sharing } else { Sharing::Nothing };
        let control = self
            .control(&Experiment { detail: Detail::Readings, sharing, ..usual.clone() })
            .await?;
        if variation == Variation::Plain {
            return self.confirm_plain(varied, &usual, control, evidence).await;
        }
        let again = self.fails_in(&varied).await;
        let (varied, usual, cause, found) = match (variation, again) {
            // The date jumps from test to test in that run, which no real clock does.
            (_, None) if !variation.is_run_wide() => return Err(Conclusion::Dismissed),
            (_, None) => return Err(Conclusion::DidNotRepeat),
            (Variation::Slower, _) => {
                let (varied, cause, found) = self.least_slowdown(varied, &control).await?;
                (varied, usual, cause, found)
            }
            (Variation::Date(occasion, setting), Some(found)) => {
                let (varied, usual, cause) =
                    self.least_occasion(occasion, setting, varied, &control).await?;
                (varied, usual, cause, found)
            }
            (_, Some(found)) => (varied, usual, Cause::Random, found),
        };
        let replay = self.replay_beside(&varied, &usual, &[], &found).await?;
        let replay = replay.ok_or(Conclusion::DidNotRepeat)?;
        self.rule_out_chance(&usual, &found, false).await?;
        let finding = self.finding(cause, &varied, &replay, (control.run, evidence.run_number));
        Ok(Conclusion::Confirmed(finding.into(), None))
    }

    /// A failure on plain Node is a fact, and need not come again.
    async fn confirm_plain(
        &self,
        plain: Experiment,
        usual: &Experiment,
        control: Observation,
        evidence: &Evidence,
    ) -> Result<Conclusion, Conclusion> {
        let outcome = self.suite().outcome(self.subject, &evidence.run);
        let found = Observation { run: Rc::clone(&evidence.run), outcome, delays: Vec::new() };
        self.rule_out_chance(usual, &found, false).await?;
        let (mut failures, mut runs) = (1, 1);
        while runs <= PLAIN_RUNS && self.scheduler.has_time_for(2) {
            failures += u32::from(self.fails_in(&plain).await.is_some());
            runs += 1;
        }
        let cause = Cause::Plain { failures, runs };
        let finding = self.finding(cause, &plain, &found, (control.run, evidence.run_number));
        Ok(Conclusion::Confirmed(finding.into(), None))
    }

    /// `control` has measured the work again. The lesser of the two measures counts, as whatever
    /// else the machine does can only add to one.
    async fn least_slowdown(
        &self,
        varied: Experiment,
        control: &Observation,
    ) -> Result<(Experiment, Cause, Observation), Conclusion> {
        let (suite, most) = (self.suite(), self.options.slowdown);
        let profiles = [&suite.subjects[&self.subject].first_run, &control.run]
            .map(|run| machine::profile(run, self.subject, suite));
        let mut profile = profiles.into_iter().min_by_key(|it| it.total()).unwrap_or_default();
        let at = |profile: &machine::Profile, factor| Experiment {
            work: profile.times(factor),
            ..varied.clone()
        };
        let mut found = match self.fails_in(&at(&profile.for_short_token(), most)).await {
            Some(found) => {
                profile = profile.for_short_token();
                found
            }
            None => self.fails_in(&at(&profile, most)).await.ok_or(Conclusion::Dismissed)?,
        };
        let (mut too_fast, mut factor) = (1.0 - STEP, most);
        while factor - too_fast > STEP && self.scheduler.has_time_to_shrink() {
            let middle =
                ((too_fast + factor) / 2.0 / STEP).floor().max(too_fast / STEP + 1.0) * STEP;
            match self.fails_in(&at(&profile, middle)).await {
                Some(seen) => (factor, found) = (middle, seen),
                None => too_fast = middle,
            }
        }
        let test = suite.test(self.subject);
        let cause = Cause::SlowMachine {
            factor,
            work: profile.total(),
            waits: test.duration.saturating_sub(control.run.results.job_time(self.subject)),
            timeout: test.timeout,
        };
        Ok((at(&profile, factor), cause, found))
    }

    /// Returns an experiment that fails, and one on an ordinary date that does not.
    async fn least_occasion(
        &self,
        mut occasion: Occasion,
        mut setting: DateSetting,
        varied: Experiment,
        control: &Observation,
    ) -> Result<(Experiment, Experiment, Cause), Conclusion> {
        let suite = self.suite();
        let sharing = if setting.at == COMMAND { varied.sharing } else { Sharing::Nothing };
        let on = |setting| Experiment { date: Some(setting), sharing, ..varied.clone() };
        if setting.at != COMMAND {
            // Set as the file starts, the date makes no jump that the test could see.
            let (midnight, file) = (dates::midnight_after(setting), suite.file_of(self.subject));
            let mut settings =
                dates::across(midnight, &control.run, (self.subject, file), suite).into_iter();
            setting = loop {
                let setting = settings.next().ok_or(Conclusion::Dismissed)?;
                if self.fails_in(&on(setting)).await.is_some() {
                    break setting;
                }
            };
        }
        while self.fails_in(&on(dates::ordinary(occasion, setting))).await.is_some() {
            if occasion != Occasion::Midnight {
                return Err(Conclusion::FailsOnOtherDays);
            }
            (occasion, setting) = (Occasion::NewSecond, dates::ordinary(occasion, setting));
        }
        let date = dates::in_words(setting, self.subject, suite, self.options);
        Ok((on(setting), on(dates::ordinary(occasion, setting)), Cause::Date { occasion, date }))
    }
}
