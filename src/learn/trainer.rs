//! What a run needs from a learning method.

use crate::Result;
use crate::agent::Progress;
use crate::nn::archive::Archive;

/// The greedy policy's result on the validation set. Savings are in percent.
pub(super) struct Validation {
    pub(super) saving: f64,
    pub(super) gap_closed: Option<f64>,
    pub(super) mean_reward: f64,
}

/// A learning method. All of its state must go through `save` and `restore`, and none may depend on
/// when those are called, so that a resumed run equals one left alone.
pub(super) trait Trainer {
    /// Acts and learns for a moment; the run can be stopped between two calls.
    fn advance(&mut self) -> Result<()>;

    fn progress(&self) -> Progress;

    fn weights(&self) -> Vec<f32>;

    /// Replaces the weights before the first step.
    fn start_from(&mut self, weights: &[f32]);

    fn validate(&self) -> Result<Validation>;

    /// The scalars to log, by tag. Means start anew after it.
    fn take_scalars(&mut self) -> Vec<(&'static str, f64)>;

    fn save(&self, archive: &mut Archive);

    fn restore(&mut self, archive: &Archive) -> Result<()>;
}

/// The mean of what was added since it was last taken.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }
}

/// The means that every method logs.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Means {
    reward: Mean,
    length: Mean,
    loss: Mean,
}

impl Means {
    pub(super) fn add_episode(&mut self, reward: f64, steps: usize) {
        self.reward.add(reward);
        self.length.add(steps as f64);
    }

    /// A loss that is not finite ends the run, before anything of it is saved.
    pub(super) fn add_loss(&mut self, loss: f32, updates: u64) -> Result<()> {
        if !loss.is_finite() {
            return Err(diverged(&format!("the loss became {loss} at update {updates}")));
        }
        self.loss.add(loss.into());
        Ok(())
    }

    pub(super) fn take(&mut self) -> Vec<(&'static str, f64)> {
        let Self { reward, length, loss } = std::mem::take(self);
        let tagged = [("rollout/ep_rew_mean", reward), ("rollout/ep_len_mean", length), ("train/loss", loss)];
        tagged
            .into_iter()
            .filter(|(_, mean)| mean.count > 0)
            .map(|(tag, mean)| (tag, mean.sum / mean.count as f64))
            .collect()
    }
}

pub(super) fn diverged(symptom: &str) -> crate::Error {
    crate::Error::invalid(format!("{symptom}; the run keeps its last good checkpoint. Try a lower `learning_rate`"))
}
