//! Servers that wear while they serve, fail, and are repaired.

use super::luck::draw;
use super::state::{Alarm, Replication, Server, Servers};
use crate::network::Discipline;

const UP: usize = 0;
const DOWN: usize = 1;

impl Replication<'_> {
    fn servers_at(&mut self, node: usize) -> &mut Servers {
        self.servers[node].as_mut().expect("only nodes with breakdowns wear")
    }

    fn draw_spell(&mut self, node: usize, spell: usize) -> f64 {
        self.servers[node].as_mut().map_or(f64::INFINITY, |servers| {
            let (times, slot) = &mut servers.times[spell];
            draw(times, *slot, &mut self.martingales, self.now)
        })
    }

    fn is_shared(&self, node: usize) -> bool {
        self.model.network.nodes[node].discipline == Discipline::ProcessorSharing
    }

    /// Puts an idle server to work, and gives its index.
    fn start_wear(&mut self, node: usize, job: Option<u32>) -> u32 {
        let index = self.servers_at(node).idle.pop().unwrap_or_else(|| {
            let life = self.draw_spell(node, UP);
            let all = &mut self.servers_at(node).all;
            all.push(Server { life, ..Server::default() });
            all.len() as u32 - 1
        });
        let now = self.now;
        let server = &mut self.servers_at(node).all[index as usize];
        *server = Server { life: now + server.life, is_serving: true, job, ..*server };
        let Server { life, stamp, .. } = *server;
        self.set_alarm(life, Alarm::Failure { node: node as u32, server: index, stamp });
        index
    }

    fn stop_wear(&mut self, node: usize, index: u32) {
        let now = self.now;
        let servers = self.servers_at(node);
        let server = &mut servers.all[index as usize];
        (server.life, server.is_serving) = ((server.life - now).max(0.0), false);
        server.stamp = server.stamp.wrapping_add(1);
        servers.idle.push(index);
        self.void_alarm();
    }

    /// A job begins or resumes its service at a node that can fail.
    #[inline(never)]
    pub(super) fn take_server(&mut self, node: usize, job: u32) {
        if !self.is_shared(node) {
            self.jobs[job].server = self.start_wear(node, Some(job));
        }
    }

    #[inline(never)]
    pub(super) fn leave_server(&mut self, node: usize, job: u32) {
        if !self.is_shared(node) {
            self.stop_wear(node, self.jobs[job].server);
        }
    }

    /// Under processor sharing, as many servers wear as are in use.
    #[inline(never)]
    pub(super) fn share_servers(&mut self, node: usize) {
        if !self.is_shared(node) {
            return;
        }
        let in_use = self.nodes[node].serving.len().min(self.nodes[node].working_servers());
        while self.servers_at(node).shared.len() < in_use {
            let server = self.start_wear(node, None);
            self.servers_at(node).shared.push(server);
        }
        for server in self.servers_at(node).shared.split_off(in_use) {
            self.stop_wear(node, server);
        }
    }

    /// A server fails, and keeps its job if it has one of its own.
    pub(super) fn fail(&mut self, node: usize, index: u32) {
        let servers = self.servers_at(node);
        servers.shared.retain(|&server| server != index);
        let own = servers.all[index as usize].job;
        let job = own.or(self.nodes[node].serving.iter().next().map(|first| first.item.index));
        let place = job.map_or(node, |it| self.model.places.of_visit[self.jobs[it].visit as usize]);
        own.into_iter().for_each(|job| self.pause(node, job));
        let server = &mut self.servers_at(node).all[index as usize];
        *server = Server { is_serving: false, place, ..*server };
        self.nodes[node].taken += 1;
        self.tallies[place].add_down(1.0, self.now);
        let repaired = self.now + self.draw_spell(node, DOWN);
        self.set_alarm(repaired, Alarm::Repair { node: node as u32, server: index });
    }

    /// A server is as new, and the next to be used. Gives the job that it is to resume.
    pub(super) fn repair(&mut self, node: usize, index: u32) -> Option<u32> {
        let life = self.draw_spell(node, UP);
        let servers = self.servers_at(node);
        servers.all[index as usize].life = life;
        servers.idle.push(index);
        let Server { job, place, .. } = servers.all[index as usize];
        self.nodes[node].taken -= 1;
        self.tallies[place].add_down(-1.0, self.now);
        job
    }

    /// Takes a job out of service with its work unfinished.
    pub(super) fn pause(&mut self, index: usize, job: u32) {
        let (node, mut end) = (&mut self.nodes[index], 0.0);
        if node.serving.len() == 1 {
            end = node.serving.next_time();
            node.serving.pop();
        } else {
            node.serving.retain(|entry| {
                end = if entry.item.index == job { entry.time } else { end };
                entry.item.index != job
            });
        }
        node.taken -= 1;
        self.jobs[job].left = (end - node.pace.work(self.now)).max(0.0);
        let place = self.model.places.of_visit[self.jobs[job].visit as usize];
        self.tallies[place].add_serving(-1.0, node.pace.effort(self.now));
    }
}
