//! The events that may be called off: giving up and failing. Those that were stay in the heap as
//! void entries, so calling one off costs no search.

use super::jobs::{Job, SLACK, Slab};
use super::state::{Alarm, Replication, Servers};

/// The alarms' timer in the calendar of other events. At one instant it comes before the sources.
pub(super) const ALARMS: usize = 0;

impl Default for Alarm {
    fn default() -> Self {
        Self::Staffing { node: 0, servers: 0 }
    }
}

impl Alarm {
    fn holds(self, jobs: &Slab<Job>, servers: &[Option<Box<Servers>>]) -> bool {
        match self {
            Self::GiveUp(ticket) => ticket.holds(jobs),
            Self::Failure { node, server, stamp } => {
                servers[node as usize].iter().any(|it| it.all[server as usize].stamp == stamp)
            }
            Self::Repair { .. } | Self::Staffing { .. } => true,
        }
    }
}

impl Replication<'_> {
    pub(super) fn set_alarm(&mut self, time: f64, alarm: Alarm) {
        if time < self.alarms.next_time() {
            self.others.set(ALARMS, time);
        }
        self.alarms.push(time, alarm);
    }

    /// Hears that an alarm has become void.
    #[inline(never)]
    pub(super) fn void_alarm(&mut self) {
        self.void_alarms += 1;
        if 2 * self.void_alarms > self.alarms.len() + SLACK {
            self.alarms.retain(|alarm| alarm.item.holds(&self.jobs, &self.servers));
            self.void_alarms = 0;
            self.others.set(ALARMS, self.alarms.next_time());
        }
    }

    /// Takes the alarm that is due. Gives it unless it is void.
    pub(super) fn take_alarm(&mut self) -> Option<Alarm> {
        let alarm = Some(self.alarms.pop()).filter(|alarm| alarm.holds(&self.jobs, &self.servers));
        self.void_alarms -= usize::from(alarm.is_none());
        self.others.set(ALARMS, self.alarms.next_time());
        alarm
    }
}
