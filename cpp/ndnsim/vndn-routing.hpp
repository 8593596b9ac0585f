// Where an Interest goes in the user's scenario.
#ifndef VNDN_ROUTING_HPP
#define VNDN_ROUTING_HPP

#include "vndn-strategy.hpp"

namespace vndn {

/// The cheapest route decides. A radio gets each Interest for the Rust strategy to judge, and all
/// other faces are left to best-route. An Interest without a route goes to `radio`.
Strategy::Choice chooseByFib(nfd::Forwarder& forwarder, nfd::Face& radio,
                             const ::ndn::Interest& interest, const nfd::Face& ingress,
                             const compat::PitEntry& entry);

} // namespace vndn

#endif
