//! TensorBoard events. They reach the file only once the state that they describe is saved, so a
//! resumed run never repeats a step.
//!
//! tensorboard-rs builds and frames the records. Its own writer is not used: that runs on a thread
//! which panics on an I/O error, and its `flush` only queues.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;
use std::time::SystemTime;

use protobuf::Message;
use tensorboard_proto::event::Event;
use tensorboard_proto::summary::Summary;
use tensorboard_rs::record_writer::RecordWriter;
use tensorboard_rs::summary::{histogram_raw, scalar};

use crate::Result;
use crate::agent::Checkpoint;
use crate::nn::archive::Archive;
use crate::nn::dense::split_weights;
use crate::support::error::IoContext;

const EVENTS_FILE: &str = "events.out.tfevents.0.pivotgym";
const BUCKETS: usize = 30;

#[derive(Default)]
pub(super) struct Events {
    /// The length of the file before `pending`.
    published: u64,
    pending: Vec<u8>,
}

impl Events {
    pub(super) fn add_scalars(&mut self, step: u64, scalars: &[(&str, f64)]) {
        scalars.iter().for_each(|&(tag, value)| self.add(step, scalar(tag, value as f32)));
    }

    pub(super) fn add_histograms(&mut self, step: u64, checkpoint: &Checkpoint) {
        for (layer, weight, _) in split_weights(&checkpoint.config.layers(), &checkpoint.weights) {
            let values = || weight.iter().map(|&value| f64::from(value));
            let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
            let width = (most - least).max(1e-9) / BUCKETS as f64;
            let limits: Vec<f64> = (1..=BUCKETS).map(|bucket| least + width * bucket as f64).collect();
            let mut counts = [0.0; BUCKETS];
            values().for_each(|value| counts[(((value - least) / width) as usize).min(BUCKETS - 1)] += 1.0);
            let (sum, squares) = (values().sum(), values().map(|value| value * value).sum());
            let tag = format!("weights/{}", layer.name);
            self.add(step, histogram_raw(&tag, least, most, weight.len() as f64, sum, squares, &limits, &counts));
        }
    }

    fn add(&mut self, step: u64, summary: Summary) {
        let mut event = Event::new();
        event.set_step(step as i64);
        event.set_summary(summary);
        self.pending.extend(record(event));
    }

    /// Writes what the file lacks of the pending events.
    pub(super) fn publish(&mut self, folder: &Path) -> Result<()> {
        let path = folder.join(EVENTS_FILE);
        let mut file = File::options().create(true).truncate(false).write(true).open(&path).doing("write", &path)?;
        let length = file.metadata().doing("write", &path)?.len();
        let mut version = Event::new();
        version.set_file_version("brain.Event:2".into());
        let header = record(version);
        // A new file starts with its version, and so does one that was deleted or cut.
        let (start, bytes) = if self.published == 0 || length < self.published {
            (0, [header, self.pending.clone()].concat())
        } else {
            (self.published, self.pending.clone())
        };
        let end = start + bytes.len() as u64;
        if length != end {
            let write = file.seek(SeekFrom::Start(start)).and_then(|_| file.write_all(&bytes));
            write.and_then(|()| file.set_len(end)).and_then(|()| file.sync_data()).doing("write", &path)?;
        }
        self.published = end;
        self.pending.clear();
        Ok(())
    }

    pub(super) fn save(&self, archive: &mut Archive) {
        archive.put("events_published", &self.published);
        archive.put_records("events_pending", &self.pending);
    }

    pub(super) fn restore(archive: &Archive) -> Result<Self> {
        Ok(Self { published: archive.get("events_published")?, pending: archive.records("events_pending")? })
    }
}

fn record(mut event: Event) -> Vec<u8> {
    event.set_wall_time(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64());
    let mut bytes = Vec::new();
    let message = event.write_to_bytes().expect("an event has no required field");
    RecordWriter::new(&mut bytes).write(&message).expect("writing to memory cannot fail");
    bytes
}
