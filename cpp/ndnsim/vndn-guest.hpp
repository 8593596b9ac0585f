// What the two helpers for the user's scenarios have in common.
#ifndef VNDN_GUEST_HPP
#define VNDN_GUEST_HPP

#include "vndn-bridge.hpp"

#include "ns3/mobility-model.h"
#include "ns3/ndnSIM/model/ndn-common.hpp"
#include "ns3/node.h"
#include "ns3/rng-seed-manager.h"

#include <ndn-cxx/tag.hpp>

namespace vndn {

/// From the ad hoc face to the store: the angle between the provider's heading and this node's, or
/// a negative number if either has none.
using TurnTag = ::ndn::SimpleTag<float, 0x766e646e>;

inline std::shared_ptr<ffi::Helper> makeHelper(bool forStores) {
  return {ffi::new_helper(forStores).into_raw(),
          [](ffi::Helper* it) { rust::Box<ffi::Helper>::from_raw(it); }};
}

/// Follows --RngSeed and --RngRun.
inline uint64_t seedOfRun() {
  return uint64_t{ns3::RngSeedManager::GetSeed()} << 40 ^ ns3::RngSeedManager::GetRun();
}

/// At the origin, if the node has no mobility model.
inline ffi::Whereabouts whereaboutsOf(const ns3::Node& node) {
  const auto mobility = node.GetObject<ns3::MobilityModel>();
  if (!mobility) {
    return {};
  }
  const ns3::Vector position = mobility->GetPosition(), velocity = mobility->GetVelocity();
  return {{position.x, position.y}, {velocity.x, velocity.y}};
}

} // namespace vndn

#endif
