#include "vndn-timers.hpp"

#include "ns3/ndnSIM/NFD/daemon/common/global.hpp"
#include "ns3/simulator.h"

namespace vndn {
namespace timers {

using ::ndn::Scheduler;

/// Swaps the scheduler's queue with a spare one.
void swapQueue();

// An explicit instantiation may name a private member, which spares us a patch to ndnSIM.
template <class Queue, Queue Scheduler::*queue> struct QueueAccess {
  static void swapWithSpare() {
    static Queue spare;
    spare.swap(nfd::getScheduler().*queue);
  }
  friend void swapQueue() { swapWithSpare(); }
};
template struct QueueAccess<Scheduler::EventQueue, &Scheduler::m_queue>;

namespace {

const int64_t SWEEP_PERIOD_NS = 10'000'019;

bool isHidden = false;

void hide() {
  swapQueue();
  isHidden = true;
  // After the spare timers, which are all due now.
  ns3::Simulator::ScheduleNow(&beforeUse);
}

} // namespace

void startSweeping() {
  ns3::Simulator::Schedule(ns3::NanoSeconds(SWEEP_PERIOD_NS), &hide);
  // It gathers the timers at that instant, behind our event.
  nfd::getScheduler().schedule(::ndn::time::nanoseconds(SWEEP_PERIOD_NS), [] {});
}

void beforeUse() {
  if (isHidden) {
    isHidden = false;
    swapQueue();
    startSweeping();
    // A cancellation starts one timer again.
    nfd::getScheduler().schedule(::ndn::time::hours(1), [] {}).cancel();
  }
}

} // namespace timers
} // namespace vndn
