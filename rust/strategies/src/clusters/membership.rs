//! Joining, leaving, splitting and merging: section 3.1 of the paper.

use smallvec::SmallVec;

use super::messages::Status;
use super::neighbours::{Neighbour, Neighbours};
use super::settings::ClusterSettings;
use vndn_core::{Motion, NodeId, Time, turn_deg};

/// All that a node knows at this instant.
pub struct View<'a> {
    pub now: Time,
    pub motion: Motion,
    pub heading_deg: Option<f32>,
    pub neighbours: &'a Neighbours,
    pub settings: &'a ClusterSettings,
}

impl View<'_> {
    pub fn distance(&self, other: &Neighbour) -> f32 {
        self.motion.distance(other.motion(self.now))
    }

    fn is_close(&self, other: &Neighbour) -> bool {
        self.distance(other) <= self.settings.keys.radius as f32
    }

    fn goes_my_way(&self, other: &Neighbour) -> bool {
        let headings = self.heading_deg.zip(other.beacon.heading_deg);
        headings
            .is_some_and(|(a, b)| turn_deg(a, b) <= self.settings.keys.same_direction_deg as f32)
    }

    fn may_join(&self, head: &Neighbour) -> bool {
        self.goes_my_way(head)
            && self.is_close(head)
            && self.motion.relative_speed(head.beacon.motion)
                <= self.settings.keys.speed_difference_mps as f32
    }

    /// Whether `from` reaches `to` now and at the horizon.
    fn link_lasts(&self, from: Motion, to: &Neighbour) -> bool {
        let contact_s = from.contact_s(to.motion(self.now), self.settings.range_m);
        f64::from(contact_s) > self.settings.break_horizon.secs()
    }

    fn heads(&self) -> impl Iterator<Item = &Neighbour> {
        self.neighbours.iter().filter(|neighbour| neighbour.is_head())
    }

    /// Whether `other` reaches every head that this node does. Each side checks its own heads.
    fn is_replaceable_by(&self, other: &Neighbour) -> bool {
        let theirs = other.motion(self.now);
        self.heads()
            .all(|head| !self.link_lasts(self.motion, head) || self.link_lasts(theirs, head))
    }

    fn may_merge(&self, other: &Neighbour) -> bool {
        self.goes_my_way(other) && self.is_close(other) && self.is_replaceable_by(other)
    }

    /// The nearest head ahead and the nearest behind, where the link to it will not last.
    fn expiring_heads(&self) -> [Option<NodeId>; 2] {
        let (east, north) = libm::sincosf(self.heading_deg.unwrap_or(0.0).to_radians());
        let here = self.motion.position;
        [true, false].map(|ahead| {
            let on_that_side = |head: &&Neighbour| {
                let there = head.motion(self.now).position;
                ((there.x - here.x) * east + (there.y - here.y) * north >= 0.0) == ahead
            };
            let nearest = self.heads().filter(on_that_side);
            let nearest = nearest.min_by(|a, b| self.distance(a).total_cmp(&self.distance(b)))?;
            (!self.link_lasts(self.motion, nearest)).then_some(nearest.id)
        })
    }
}

/// What the rest of the node must act on.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// This node has joined that head, or has become a head if that is its own id.
    Moved(NodeId),
    MemberJoined(NodeId),
    MemberLeft(NodeId),
    AskToMerge {
        head: NodeId,
        suitability: f32,
    },
    AcceptMerge {
        head: NodeId,
        stays_head: bool,
    },
}

#[derive(Default)]
struct Head {
    /// The members, each with the time of its last beacon.
    members: Vec<(NodeId, Time)>,
    /// The head that was asked to merge, and when the request is cancelled.
    merging: Option<(NodeId, Time)>,
    /// Whether a split made this head. Without this flag, a head with no members would rejoin at
    /// once.
    is_bridge: bool,
    is_new: bool,
}

impl Head {
    fn asked_to_merge(&self, now: Time) -> Option<NodeId> {
        self.merging.filter(|&(_, cancelled)| now < cancelled).map(|(head, _)| head)
    }
}

enum Role {
    Head(Head),
    /// The node is a member, and keeps its head's last beacon.
    Member(Neighbour),
}

pub struct Membership {
    id: NodeId,
    role: Role,
    /// The suitability sent in the last beacon, so that all nodes compare the same value.
    suitability: f32,
    pub changes: SmallVec<[Change; 4]>,
}

impl Membership {
    /// Every vehicle starts as the head of an empty cluster.
    pub fn new(id: NodeId) -> Self {
        Self { id, role: Role::Head(Head::default()), suitability: 0.0, changes: SmallVec::new() }
    }

    pub fn head(&self) -> NodeId {
        self.own_head().map_or(self.id, |head| head.id)
    }

    /// The head of this node's cluster, or `None` if this node is a head.
    pub fn own_head(&self) -> Option<&Neighbour> {
        match &self.role {
            Role::Head(_) => None,
            Role::Member(head) => Some(head),
        }
    }

    pub fn members(&self) -> usize {
        match &self.role {
            Role::Head(head) => head.members.len(),
            Role::Member(_) => 0,
        }
    }

    /// The status for a beacon that is about to be sent.
    pub fn status(&mut self, view: &View) -> Status {
        self.suitability = view.neighbours.suitability(view.motion, view.now);
        let (is_new, expiring) = match &mut self.role {
            Role::Head(head) => (std::mem::take(&mut head.is_new), view.expiring_heads()),
            Role::Member(_) => (false, [None; 2]),
        };
        let (head, suitability) = (self.head(), self.suitability);
        Status { head, suitability, has_members: self.members() > 0, is_new, expiring }
    }

    /// Runs the keep-alive timers, and checks the distance to the head or the members.
    pub fn tick(&mut self, view: &View) {
        let keep_alive = Time::from_secs(view.settings.keys.keep_alive);
        let is_alive = |heard: Time| view.now - heard <= keep_alive;
        match &mut self.role {
            Role::Head(head) => head.members.retain(|&(member, heard)| {
                let stays = is_alive(heard)
                    && view.neighbours.get(member).is_none_or(|it| view.is_close(it));
                if !stays {
                    self.changes.push(Change::MemberLeft(member));
                }
                stays
            }),
            Role::Member(head) if is_alive(head.heard) && view.is_close(head) => {}
            Role::Member(_) => self.lead(Head::default()),
        }
    }

    #[inline]
    pub fn hear_beacon(&mut self, sender: &Neighbour, status: &Status, view: &View) {
        match &mut self.role {
            Role::Head(_) if status.head == self.id && view.is_close(sender) => {
                self.admit(sender.id, view.now);
            }
            Role::Head(head) => {
                if let Some(index) = head.members.iter().position(|&(id, _)| id == sender.id) {
                    head.members.remove(index);
                    self.changes.push(Change::MemberLeft(sender.id));
                }
                if sender.is_head() {
                    self.meet_head(sender, status, view);
                }
            }
            Role::Member(head) if head.id == sender.id && !sender.is_head() => {
                self.follow(status.head, view);
            }
            Role::Member(head) if sender.is_head() => {
                if head.id == sender.id {
                    *head = *sender;
                } else if status.is_new
                    && view.may_join(sender)
                    && view.distance(sender) < view.distance(head)
                {
                    self.join(*sender);
                }
                self.consider_split(sender, status, view);
            }
            Role::Member(_) => {}
        }
    }

    /// Adds a member or restarts its timer, and says whether this node is a head.
    pub fn admit(&mut self, member: NodeId, now: Time) -> bool {
        let Role::Head(head) = &mut self.role else { return false };
        match head.members.iter_mut().find(|(id, _)| *id == member) {
            Some((_, heard)) => *heard = now,
            None => {
                head.members.push((member, now));
                self.changes.push(Change::MemberJoined(member));
            }
        }
        true
    }

    pub fn hear_merge_request(&mut self, from: NodeId, suitability: f32, view: &View) {
        let (Role::Head(head), Some(other)) = (&self.role, view.neighbours.get(from)) else {
            return;
        };
        if head.asked_to_merge(view.now).is_none() && view.may_merge(other) {
            let stays_head = self.suitability >= suitability;
            self.changes.push(Change::AcceptMerge { head: from, stays_head });
            if !stays_head {
                self.join(*other);
            }
        }
    }

    /// Handles the acknowledgement of a merge. Members of both clusters overhear it.
    pub fn hear_merge_ack(&mut self, from: NodeId, to: NodeId, from_stays: bool, view: &View) {
        let (winner, loser) = if from_stays { (from, to) } else { (to, from) };
        match &mut self.role {
            Role::Head(head) if to == self.id && head.asked_to_merge(view.now) == Some(from) => {
                head.merging = None;
                if let Some(winner) = view.neighbours.get(winner) {
                    self.join(*winner);
                }
            }
            Role::Member(head) if head.id == loser => self.follow(winner, view),
            _ => {}
        }
    }

    /// The vehicle leaves the road.
    pub fn reset(&mut self) {
        self.lead(Head::default());
    }

    fn meet_head(&mut self, other: &Neighbour, status: &Status, view: &View) {
        let Role::Head(head) = &mut self.role else { return };
        if head.asked_to_merge(view.now).is_some() {
            return;
        }
        if head.members.is_empty() {
            if view.may_join(other) && (!head.is_bridge || view.is_replaceable_by(other)) {
                self.join(*other);
            }
        } else if status.has_members && view.may_merge(other) {
            let timeout = Time::from_secs(view.settings.keys.merge_timeout);
            head.merging = Some((other.id, view.now + timeout));
            self.changes.push(Change::AskToMerge { head: other.id, suitability: self.suitability });
        }
    }

    /// Decides on a split. The most suitable member that can link two parting heads becomes a head.
    fn consider_split(&mut self, sender: &Neighbour, status: &Status, view: &View) {
        let splits_for = |parting: &Neighbour| {
            let links_both = |from| view.link_lasts(from, sender) && view.link_lasts(from, parting);
            let comes_first = |other: &Neighbour| {
                let suitability = other.beacon.status.map_or(0.0, |status| status.suitability);
                other.is_head() || (suitability, other.id) > (self.suitability, self.id)
            };
            let mut others =
                view.neighbours.iter().filter(|it| ![sender.id, parting.id].contains(&it.id));
            links_both(view.motion)
                && !others.any(|it| comes_first(it) && links_both(it.motion(view.now)))
        };
        if status
            .expiring
            .iter()
            .flatten()
            .filter_map(|&id| view.neighbours.get(id))
            .any(splits_for)
        {
            self.lead(Head { is_bridge: true, is_new: true, ..Head::default() });
        }
    }

    /// Our head has become a member of `next`.
    fn follow(&mut self, next: NodeId, view: &View) {
        match view.neighbours.get(next).filter(|next| view.is_close(next)) {
            Some(next) => self.join(*next),
            None => self.lead(Head::default()),
        }
    }

    fn join(&mut self, head: Neighbour) {
        self.changes.push(Change::Moved(head.id));
        self.role = Role::Member(head);
    }

    fn lead(&mut self, head: Head) {
        self.changes.push(Change::Moved(self.id));
        self.role = Role::Head(head);
    }
}
