#ifndef VNDN_STATION_HPP
#define VNDN_STATION_HPP

#include "vndn-apps.hpp"
#include "vndn-cs-policy.hpp"
#include "vndn-face.hpp"
#include "vndn-stage.hpp"

#include "ns3/ndnSIM/NFD/daemon/fw/forwarder.hpp"
#include "ns3/node.h"

namespace vndn {

/// One node's NFD, with our store policy, strategy, face and application installed.
class Station {
public:
  /// \pre `host` has the NDN stack, and no radio yet
  Station(Stage& stage, uint32_t node, ns3::Ptr<ns3::Node> host);
  Station(const Station&) = delete;

  /// Rust has seen the Interest, and NFD is next.
  /// \post the store holds nothing that has expired
  void beforeInterest(const ::ndn::Interest& interest, const nfd::Face& ingress);

  /// Removes the radio's in-record, and the PIT entry if no other is left.
  void withdraw(ffi::Name name);

  Stage& stage;
  ffi::Run& run;
  const uint32_t node;
  nfd::Forwarder& forwarder;
  CsPolicy* store = nullptr;
  AdHocLink* link = nullptr;
  std::shared_ptr<nfd::Face> radioFace;
  ns3::Ptr<App> app;
  /// What the PIT held before the current Interest, which NFD tells no strategy.
  ffi::Pending pending{};
};

} // namespace vndn

#endif
