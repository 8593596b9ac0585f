// NDN packets, encoded and decoded by ndn-cxx.
#ifndef VNDN_PACKETS_HPP
#define VNDN_PACKETS_HPP

#include "vndn-bridge.hpp"

#include "ns3/ndnSIM/model/ndn-common.hpp"

namespace vndn {

::ndn::Name encodeName(ffi::Run& run, ffi::Name name);

/// Says whether the name is one of our applications', and then sets `decoded`.
bool decodeName(ffi::Run& run, const ::ndn::Name& name, ffi::Name& decoded);

/// As this node's application sends it.
std::shared_ptr<::ndn::Interest> makeInterest(ffi::Run& run, uint32_t node,
                                              const ffi::InterestHeader& header);

/// Data with the run's kind of signature over its timestamp and its payload.
std::shared_ptr<::ndn::Data> makeData(ffi::Run& run, const ffi::DataHeader& header);

/// Empty for a block that is not valid.
rust::Slice<const uint8_t> valueOf(const ::ndn::Block& block);

/// By ndnSIM's tag.
uint64_t hopsOf(const ::ndn::TagHost& packet);

ffi::InterestHeader headerOf(const ::ndn::Interest& interest, ffi::Name name);

ffi::DataHeader headerOf(const ::ndn::Data& data, ffi::Name name);

} // namespace vndn

#endif
