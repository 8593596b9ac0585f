#ifndef VNDN_STATION_HPP
#define VNDN_STATION_HPP

#include "vndn-apps.hpp"
#include "vndn-cs-policy.hpp"
#include "vndn-face.hpp"
#include "vndn-stage.hpp"

#include "ns3/node.h"

namespace vndn {

/// One node's NFD, with our store policy, strategy, face and applications installed.
class Station {
public:
  /// \pre `host` has the NDN stack, and no radio yet
  Station(Stage& stage, uint32_t node, ns3::Ptr<ns3::Node> host);
  Station(const Station&) = delete;

  /// Rust has seen the Interest, and NFD is next.
  /// \post the store holds nothing that has expired
  void beforeInterest(const ::ndn::Interest& interest, const nfd::Face& ingress);

  /// Takes a step that concerns a packet.
  void perform(const ffi::Step& step);

  Stage& stage;
  ffi::Run& run;
  const uint32_t node;
  CsPolicy* store = nullptr;
  AdHocLink* link = nullptr;

private:
  std::vector<nfd::Face*> route();

  nfd::Forwarder& m_forwarder;
  std::shared_ptr<nfd::Face> m_radioFace;
  /// Each with a face of its own, since a vehicle may produce what it asks for.
  ns3::Ptr<App> m_consumer;
  ns3::Ptr<App> m_producer;
  ffi::Pending m_pending{};
};

} // namespace vndn

#endif
