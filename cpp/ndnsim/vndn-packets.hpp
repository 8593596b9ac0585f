// NDN packets and their NDNLPv2 frames, encoded and decoded by ndn-cxx.
#ifndef VNDN_PACKETS_HPP
#define VNDN_PACKETS_HPP

#include "vndn-bridge.hpp"

#include "ns3/ndnSIM/model/ndn-common.hpp"

namespace vndn {

const ::ndn::Name& namePrefix();

::ndn::Name encodeName(ffi::Name name);

/// \pre `name` starts with namePrefix()
ffi::Name decodeName(const ::ndn::Name& name);

/// For hash tables.
inline uint64_t keyOf(ffi::Name name) {
  return uint64_t{name.content} << 32 | name.chunk;
}

std::shared_ptr<::ndn::Interest> makeInterest(ffi::Name name, uint32_t nonce, int64_t lifetimeMs);

uint32_t nonceOf(const ::ndn::Interest& interest);

/// Data with a DigestSha256 signature over its timestamp and a payload of zeros.
std::shared_ptr<::ndn::Data> makeData(const ffi::DataHeader& header, size_t payloadBytes);

ffi::DataHeader headerOf(const ::ndn::Data& data);

::ndn::Block wrapFrame(const ::ndn::Block& packet, const rust::Vec<uint8_t>& hopFields);

/// Points into the frame that it came from.
struct UnwrappedFrame {
  ::ndn::Block packet;
  rust::Slice<const uint8_t> hopFields;
};

UnwrappedFrame unwrapFrame(const ::ndn::Block& frame);

} // namespace vndn

#endif
