// NDN packets and their NDNLPv2 frames, encoded and decoded by ndn-cxx.
#ifndef VNDN_PACKETS_HPP
#define VNDN_PACKETS_HPP

#include "vndn-bridge.hpp"

#include "ns3/ndnSIM/model/ndn-common.hpp"
#include "ns3/packet.h"

namespace vndn {

const ::ndn::Name& namePrefix();

::ndn::Name encodeName(ffi::Name name);

/// \pre `name` starts with namePrefix()
ffi::Name decodeName(const ::ndn::Name& name);

/// Any name, as the bytes that tell its content and the number of its chunk. Only a last component
/// that is a segment number makes it one chunk of many.
std::pair<rust::Slice<const uint8_t>, uint32_t> splitName(const ::ndn::Name& name);

std::shared_ptr<::ndn::Interest> makeInterest(ffi::Name name, uint32_t nonce, int64_t lifetimeMs);

/// Data with a DigestSha256 signature over its timestamp and a payload of zeros.
std::shared_ptr<::ndn::Data> makeData(const ffi::DataHeader& header, size_t payloadBytes);

ffi::DataHeader headerOf(const ::ndn::Data& data, ffi::Name name);

/// \pre the name starts with namePrefix()
inline ffi::DataHeader headerOf(const ::ndn::Data& data) {
  return headerOf(data, decodeName(data.getName()));
}

/// The Interest as it is sent in `step`.
const ::ndn::Block& encodeFor(const ffi::Step& step, ::ndn::Interest& interest);

/// \param packet null for a control message, which is then in `header`
ns3::Ptr<ns3::Packet> wrapFrame(const ::ndn::Block* packet, const rust::Vec<uint8_t>& header);

/// Points into the frame that it came from.
struct UnwrappedFrame {
  /// Not valid for a control message.
  ::ndn::Block packet;
  rust::Slice<const uint8_t> header;
};

/// Leaves out the zeros that the frame may be padded with.
::ndn::Block readFrame(const ns3::Packet& frame);

UnwrappedFrame unwrapFrame(const ::ndn::Block& frame);

} // namespace vndn

#endif
