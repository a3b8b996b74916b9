//! What a hunt has learnt about the speed of its target.

use serde::{Deserialize, Serialize};

use crate::space::NamedRegion;

/// Values of one parameter with which most runs time out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SlowValues {
    pub values: NamedRegion,
    /// The runs with these values, and those of them that timed out.
    pub runs: u64,
    pub timeouts: u64,
}

/// The runs in which a wrapper has given its result. Times are in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct WrapperTimes {
    pub runs: u64,
    pub wall: f64,
    /// The sum of the run times that the wrapper has reported for its solver. None if some run had none.
    pub reported: Option<f64>,
    /// The shortest run.
    pub fastest: f64,
}

impl WrapperTimes {
    pub fn add(&mut self, wall: f64, reported: Option<f64>) {
        if self.runs == 0 {
            self.reported = Some(0.0);
            self.fastest = wall;
        }
        self.runs += 1;
        self.wall += wall;
        // Some wrappers report a penalty or a constant in place of the time.
        self.reported = self.reported.zip(reported.filter(|&own| own <= wall)).map(|(sum, own)| sum + own);
        self.fastest = self.fastest.min(wall);
    }
}
