#ifndef VNDN_FACE_HPP
#define VNDN_FACE_HPP

#include "vndn-compat.hpp"
#include "vndn-held.hpp"

#include "ns3/packet.h"

namespace vndn {

class Station;

/// The ad hoc face. It shows Rust every frame heard, since a strategy sees neither duplicates nor
/// unsolicited Data, and holds each outgoing packet until Rust has it sent.
class AdHocLink final : public compat::LinkService {
public:
  explicit AdHocLink(Station& station);

  void hear(uint32_t frame, const ns3::Packet& packet);

  /// Takes a step that sends a packet.
  void send(const ffi::Step& step);

  /// Data in a cluster member's temporary buffer.
  const ::ndn::Data& overheard(ffi::Name name) { return *m_overheard.at(name); }

private:
  void holdInterest(const ::ndn::Interest& interest) override;
  void holdData(const ::ndn::Data& data) override;
  void doReceivePacket(const ::ndn::Block& frame, const nfd::EndpointId&) override;

  Station& m_station;
  uint32_t m_frameHeard = 0;
  Held<::ndn::Interest> m_interests;
  Held<::ndn::Block> m_data;
  Held<std::shared_ptr<const ::ndn::Data>> m_overheard;
  rust::Vec<uint8_t> m_header;
};

} // namespace vndn

#endif
