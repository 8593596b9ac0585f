// ndnSIM 2.8 and 2.9 start one more ns-3 timer whenever an event goes to the front of NFD's
// scheduler, as each satisfied Interest does, and every timer renews itself while any event is
// queued. A run's time so grows with the square of its packets. The spare timers end when they find
// the queue empty, so we hide it from them for an instant, many times a second.
#ifndef VNDN_TIMERS_HPP
#define VNDN_TIMERS_HPP

namespace vndn {
namespace timers {

void startSweeping();

/// Ends a sweep that is under way. Must precede anything that may start or cancel a timer of NFD.
void beforeUse();

} // namespace timers
} // namespace vndn

#endif
