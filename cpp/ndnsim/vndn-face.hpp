#ifndef VNDN_FACE_HPP
#define VNDN_FACE_HPP

#include "vndn-bridge.hpp"

#include "ns3/ndnSIM/NFD/daemon/face/link-service.hpp"
#include "ns3/packet.h"

#include <unordered_map>

namespace vndn {

class Station;

/// The ad hoc face. It shows Rust every frame heard, since a strategy sees neither duplicates nor
/// unsolicited Data, and holds each outgoing packet until Rust has it sent or released.
class AdHocLink final : public nfd::face::LinkService {
public:
  explicit AdHocLink(Station& station) : m_station(station) {}

  void hear(uint32_t frame, const ns3::Packet& packet);

  /// Takes a step that sends or releases a held packet.
  void perform(const ffi::Step& step);

private:
  void doSendInterest(const ::ndn::Interest& interest) override;
  void doSendData(const ::ndn::Data& data) override;
  void doSendNack(const ::ndn::lp::Nack&) override {}
  void doReceivePacket(const ::ndn::Block& frame, const nfd::EndpointId&) override;

  void transmit(const ffi::Step& step, const ::ndn::Block& packet);

  Station& m_station;
  uint32_t m_frameHeard = 0;
  std::unordered_map<uint64_t, ::ndn::Interest> m_interests;
  std::unordered_map<uint64_t, ::ndn::Block> m_data;
  rust::Vec<uint8_t> m_hopFields;
};

} // namespace vndn

#endif
